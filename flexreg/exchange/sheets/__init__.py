"""Reading spreadsheets as people save them. What could be read two ways is refused."""
