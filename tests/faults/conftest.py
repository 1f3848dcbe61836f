"""Every test of a fault reads the metrics too."""

import pytest

from tests.metrics.scraping import TOKEN, Scrape


@pytest.fixture
def counted(settings, db):
    """Gives the faults that have been counted since the test began, by cause."""
    settings.FIS_METRICS_TOKEN = TOKEN
    before = Scrape()
    return lambda: before.growth("fis_faults_total", "cause")
