"""Asks the released commit and the working tree the same things, and tells where they differ."""
