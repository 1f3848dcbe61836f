"""The whole OpenAPI document, and the page that shows it."""

from functools import cache
from inspect import getdoc
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import URLPattern
from django.views.decorators.csrf import csrf_exempt
from drf_spectacular.generators import SchemaGenerator

from flexreg.api.cors import Handler
from flexreg.api.openapi.operations import json_content
from flexreg.api.openapi.schemas import Schema
from flexreg.api.resources import ApiEdition
from flexreg.web.bodies import to_json
from flexreg.web.errors import wrong_method

SAFE_METHODS = ("GET", "HEAD")
# Swagger UI styles its elements inline and draws its icons from data addresses.
PAGE_POLICY = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:"

INTRODUCTION = """\
The data API of the flexibility register. Get a token from `/auth/v0/token`, exchange it for a
party's token, and send that as `Authorization: Bearer <token>`.

Filter a list on any field with `field=[not.]operator.value`. The operators are `eq`, `neq`, `gt`,
`gte`, `lt`, `lte`, `like`, `ilike`, `in`, `is` and `isdistinct`, and on arrays `cs`, `cd`, `ov`.

The roles are SP (service provider), SO (system operator), EU (end user), ES (energy supplier),
BRP (balance responsible party), MO (market operator), TP (third party), ORG (organisation),
FISO (the register's operator) and ENT (an entity that has assumed no party).
"""

_ITSELF = {
    "operationId": "read_openapi_json",
    "summary": "Read this document",
    "tags": ["openapi"],
    "security": [],
    "responses": {"200": json_content({"type": "object"}, "The OpenAPI document")},
}


def data_routes(endpoints: list[Any]) -> list[Any]:
    """A drf-spectacular hook, which drops the routes' optional final slash."""
    return [(path.rstrip("/"), *rest) for path, *rest in endpoints]


def _described(edition: ApiEdition, routes: list[URLPattern]) -> Schema:
    document: Schema = SchemaGenerator(patterns=routes).get_schema(public=True)
    version = edition.key.name.removeprefix("v")
    document["info"] = {"title": "FIS data API", "version": version, "description": INTRODUCTION}
    document["paths"]["/openapi.json"] = {"get": _ITSELF}
    bearer = {"type": "http", "scheme": "bearer", "bearerFormat": "JWT"}
    document["components"]["securitySchemes"] = {"bearerAuth": bearer}
    document["security"] = [{"bearerAuth": []}]
    document["tags"] = [
        {"name": name, "description": (getdoc(resource.model) or "").splitlines()[0]}
        for name, resource in sorted(edition.resources.items())
        if not resource.is_history
    ]
    return document


def json_view(edition: ApiEdition, routes: list[URLPattern]) -> Handler:
    described = cache(lambda: _described(edition, routes))

    @csrf_exempt
    def openapi_json(request: HttpRequest) -> HttpResponse:
        if request.method not in SAFE_METHODS:
            return wrong_method(request.method, SAFE_METHODS)
        servers = {"servers": [{"url": f"{settings.FIS_PUBLIC_URL}{edition.path}"}]}
        return HttpResponse(to_json(described() | servers), "application/json")

    return openapi_json


def page_view(edition: ApiEdition) -> Handler:
    @csrf_exempt
    def page(request: HttpRequest) -> HttpResponse:
        if request.method not in SAFE_METHODS:
            return wrong_method(request.method, SAFE_METHODS)
        response = render(request, "api/page.html", {"document": f"{edition.path}/openapi.json"})
        response["Content-Security-Policy"] = PAGE_POLICY
        return response

    return page
