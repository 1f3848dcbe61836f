"""The token service, `/auth/v0`."""
