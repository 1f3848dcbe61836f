"""Answers a scrape with the counts of all workers, and with what the database tells."""

import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from http import HTTPStatus
from types import SimpleNamespace
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseNotAllowed
from django.utils.crypto import constant_time_compare
from prometheus_client import Metric, generate_latest, multiprocess

from fis import environment
from fis.errors import SetupError
from fis.metrics import pool, readings
from flexreg.metrics import folder, kinds

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"


def prepare() -> None:
    """Join the folder of counts, so that they last for as long as this process does."""
    try:
        environment.make_data_folder(settings.FIS_DATA_DIR)
        folder.join()
    except OSError as error:
        raise SetupError(
            f"Metrics cannot be kept in {settings.FIS_DATA_DIR}: {error.strerror}. "
            "Set FIS_DATA_DIR to a folder that you can write to."
        ) from None


def answer(request: HttpRequest) -> HttpResponse:
    scheme, _space, token = request.META.get("HTTP_AUTHORIZATION", "").partition(" ")
    is_right = constant_time_compare(token.strip(), settings.FIS_METRICS_TOKEN)
    if not is_right or scheme.lower() != "bearer":
        return HttpResponse(
            "Send FIS_METRICS_TOKEN as a Bearer token.\n",
            "text/plain",
            HTTPStatus.UNAUTHORIZED,
            headers={"WWW-Authenticate": "Bearer"},
        )
    if request.method not in ("GET", "HEAD"):
        return HttpResponseNotAllowed(["GET", "HEAD"])
    pool.sample()
    everything: Any = SimpleNamespace(collect=lambda: [*_counted(), *_read()])
    headers = {"Cache-Control": "no-store"}
    return HttpResponse(generate_latest(everything), CONTENT_TYPE, headers=headers)


def _counted() -> Iterator[Metric]:
    files = folder.join()
    for pid in {int(file.stem.rpartition("_")[2]) for file in files.glob("gauge_live*.db")}:
        try:
            os.kill(pid, 0)
        except (ProcessLookupError, PermissionError):
            # Its gauges go, and its counts stay.
            with suppress(FileNotFoundError):
                multiprocess.mark_process_dead(pid, str(files))
    summed = multiprocess.MultiProcessCollector(None, str(files)).collect()
    found = {family.name: family for family in summed}
    yield from found.values()
    for metric in kinds.declared:
        if (name := metric.name.removesuffix("_total")) not in found:
            yield Metric(name, metric.meaning, metric.kind)


def _read() -> Iterator[Metric]:
    for reading in readings.read():
        family = Metric(reading.name, reading.meaning, "gauge")
        if isinstance(reading.figures, Mapping):
            for value, figure in reading.figures.items():
                family.add_sample(reading.name, {reading.label: value}, figure)
        else:
            family.add_sample(reading.name, {}, reading.figures)
        yield family
