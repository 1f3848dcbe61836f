"""Django's admin for FISO. It reads through the policies and writes through the actions."""
