"""What the doors that speak HTTP share: bodies, the error body and a request's source."""
