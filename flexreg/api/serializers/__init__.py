"""Each resource's fields as API v0 shows them. A column that is not listed here is not served."""
