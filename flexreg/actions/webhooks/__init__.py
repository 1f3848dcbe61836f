"""Delivering to webhooks. What a party may do to one is in `actions/rules/webhooks.py`."""
