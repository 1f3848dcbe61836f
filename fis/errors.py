"""The error for a fault in the site's surroundings, which whoever runs it can put right."""


class SetupError(Exception):
    """Says what is wrong and what would work. The `fis` command prints it without a traceback."""
