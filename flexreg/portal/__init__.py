"""The portal: server-rendered pages for providers, operators and everyone else."""
