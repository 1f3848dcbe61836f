"""Pages about units, their technical resources and their contracts."""
