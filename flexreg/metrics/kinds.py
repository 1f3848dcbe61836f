"""Counters, histograms and gauges that any module can declare, and that never fail their caller.

    EXPORTS = Counter("fis_exports_total", "Exports, by format.", "format")
    EXPORTS.add("csv")

A label takes its values from a short list in the code, and never from a request or a record.
"""

import logging
import threading
from typing import Any, ClassVar

from django.conf import settings

from flexreg.metrics import folder

logger = logging.getLogger(__name__)

SECONDS = (0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 30)

declared: list["Metric"] = []
_making = threading.Lock()


def is_on() -> bool:
    return bool(settings.FIS_METRICS_TOKEN)


class Metric:
    kind: ClassVar[str]
    options: ClassVar[dict[str, Any]] = {}

    def __init__(self, name: str, meaning: str, *labels: str) -> None:
        self.name, self.meaning, self.labels = name, meaning, labels
        self._family: Any = None
        self._series: dict[tuple[str, ...], Any] = {}
        self._has_failed = False
        declared.append(self)

    def _find(self, values: tuple[str, ...]) -> Any:
        """prometheus-client's series for these labels, or None if nothing is being counted."""
        if not is_on():
            return None
        if values not in self._series:
            try:
                with _making:
                    if folder.has_room():
                        self._series[values] = self._make(values)
            except OSError as error:
                if not self._has_failed:
                    logger.error("%s cannot be counted: %s", self.name, error)
                self._has_failed = True
        return self._series.get(values)

    def _make(self, values: tuple[str, ...]) -> Any:
        # Here, so that a process with metrics off need not load it.
        import prometheus_client

        if self._family is None:
            make = getattr(prometheus_client, self.kind.title())
            self._family = make(self.name, self.meaning, self.labels, registry=None, **self.options)
        return self._family.labels(*values) if values else self._family


class Counter(Metric):
    kind = "counter"

    def add(self, *labels: str, amount: float = 1) -> None:
        if series := self._find(labels):
            series.inc(amount)


class Histogram(Metric):
    kind, options = "histogram", {"buckets": SECONDS}

    def observe(self, *labels: str, seconds: float) -> None:
        if series := self._find(labels):
            series.observe(seconds)


class Gauge(Metric):
    """Summed over the processes that are alive."""

    kind, options = "gauge", {"multiprocess_mode": "livesum"}

    def set(self, *labels: str, to: float) -> None:
        if series := self._find(labels):
            series.set(to)
