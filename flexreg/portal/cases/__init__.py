"""Applications, prequalifications and suspensions, and the products that they are about."""
