"""Django's PostgreSQL backend, taught to start the embedded server and to outlive a restart."""
