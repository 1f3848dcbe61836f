"""`/metrics`, and the figures that it serves."""
