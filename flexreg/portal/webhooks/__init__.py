"""The pages of a party's webhooks."""
