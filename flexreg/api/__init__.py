"""The data API, `/api/v0`."""
