"""Scrapes `/metrics`, and reads the answer."""

from django.test import Client
from prometheus_client.parser import text_string_to_metric_families

TOKEN = "a token for Prometheus"
BEARER = {"Authorization": f"Bearer {TOKEN}"}


class Scrape:
    def __init__(self, body=None):
        self.text = (body or Client().get("/metrics", headers=BEARER).content).decode()
        families = text_string_to_metric_families(self.text)
        self.samples = [sample for family in families for sample in family.samples]

    def sum(self, name, **labels):
        return sum(
            sample.value
            for sample in self.samples
            if sample.name == name and labels.items() <= sample.labels.items()
        )

    def by(self, name, label):
        values = {sample.labels[label] for sample in self.samples if sample.name == name}
        return {value: self.sum(name, **{label: value}) for value in values}

    def growth(self, name, label):
        """What a counter has gained since this scrape."""
        before, now = self.by(name, label), Scrape().by(name, label)
        return {key: now[key] - before.get(key, 0) for key in now if now[key] != before.get(key, 0)}
