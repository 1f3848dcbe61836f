"""The site: settings, routes, the `fis` command and the embedded PostgreSQL."""
