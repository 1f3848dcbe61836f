"""Backups: a snapshot, the rest of what a restore needs, and checksums, in a dated folder."""
