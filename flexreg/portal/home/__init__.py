"""Where a party starts: what needs doing, what has happened, and search."""
