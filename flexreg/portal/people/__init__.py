"""People: signing in, picking a party, passwords, API clients and members."""
