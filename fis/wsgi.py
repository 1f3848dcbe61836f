"""The WSGI application. Importing it makes this process a web worker."""

import gc
import os
import sys
from collections.abc import Iterable
from importlib import import_module
from typing import Any
from wsgiref.types import StartResponse, WSGIEnvironment

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.db import connection
from django.http import HttpResponse
from django.utils.http import parse_header_parameters

from fis import secret_key
from fis.database.configuration import web_options

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fis.settings")
secret_key.keep()
_django = get_wsgi_application()
if not settings.FIS_EXPECTS_WORKER:
    # `fis serve` has checked it already.
    import_module("fis.known_key").require_if_reachable()

connection.close()
connection.settings_dict["OPTIONS"] = web_options(
    connection.settings_dict["OPTIONS"], settings.FIS_STATEMENT_TIMEOUT
)

# What is loaded by now lives as long as the worker. Collecting among it would stall a request.
import_module(settings.ROOT_URLCONF)
gc.freeze()
# A request waits this long for the interpreter after each query, if a costly one runs beside it.
sys.setswitchinterval(0.0005)


class _WholeBody:
    """When a client hangs up, granian hands over what has come as if it were all."""

    def __init__(self, stream: Any, length: int) -> None:
        self._stream, self._missing = stream, length

    def read(self, size: int) -> bytes:
        chunk: bytes = self._stream.read(size)
        if len(chunk) < min(size, self._missing):
            raise OSError("The body was cut short.")
        self._missing -= len(chunk)
        return chunk

    def readline(self, size: int) -> bytes:
        line: bytes = self._stream.readline(size)
        self._missing -= len(line)
        return line


def application(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
    """Hand over a finished response as a list, which granian sends in one piece."""
    try:
        parse_header_parameters(environ.get("CONTENT_TYPE", ""))
    except (ValueError, LookupError):
        # Django would crash on it while building the request, before any error page.
        del environ["CONTENT_TYPE"]
    if (length := environ.get("CONTENT_LENGTH", "")).isdecimal():
        environ["wsgi.input"] = _WholeBody(environ["wsgi.input"], int(length))
    response = _django(environ, start_response)
    if not isinstance(response, HttpResponse):
        return response
    try:
        return [response.content]
    finally:
        response.close()
