"""Counting what happens, in files that `/metrics` sums. Without FIS_METRICS_TOKEN it is off."""
