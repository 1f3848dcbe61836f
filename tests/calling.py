"""Calls the API over HTTP as a party or an entity, with a real token."""

import json
from datetime import date
from decimal import Decimal

from django.test import Client

from flexreg import models
from flexreg.actions.identities import assume, sign_in
from flexreg.oauth.tokens import issue


def actor_for(who, entity=None, client=None):
    """An entity on its own, or a party as its owner unless another entity is given."""
    if isinstance(who, models.Entity):
        return sign_in(who, client)
    return assume(sign_in(entity or who.entity, client), who.id)


def _plain(value):
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Decimal):
        return float(value)
    raise TypeError(value)


class Caller:
    """Each call gets a fresh token, so a test may move the clock freely. None is anonymous."""

    def __init__(self, who, entity=None, client=None):
        self.actor = who and actor_for(who, entity, client)

    def call(self, method, path, body=None, *, query=None, headers=None):
        credentials = {"Authorization": f"Bearer {issue(self.actor)}"} if self.actor else {}
        if body is not None and not isinstance(body, bytes):
            body = json.dumps(body, default=_plain)
        return Client().generic(
            method,
            f"/api/v0/{path}",
            body or b"",
            "application/json",
            headers=credentials | (headers or {}),
            query_params=query,
        )

    def get(self, path, headers=None, **query):
        return self.call("GET", path, query=query, headers=headers)

    def post(self, path, /, **body):
        return self.call("POST", path, body)

    def patch(self, row, /, **body):
        return self.call("PATCH", path_of(row), body)

    def delete(self, row):
        return self.call("DELETE", path_of(row))

    def read(self, row):
        return self.get(path_of(row))

    def rows(self, resource, /, **query):
        return ok(self.get(resource, **query))

    def ids(self, resource, /, **query):
        return [row["id"] for row in self.rows(resource, **query)]

    def sees(self, row):
        """Whether a row is readable, which the list and the read by id must agree on."""
        listed = self.ids(row._meta.db_table, id=row.id) == [row.id]
        assert self.read(row).status_code == (200 if listed else 404)
        return listed

    def versions(self, row):
        """A record's readable versions, oldest first."""
        resource = row._meta.db_table
        return self.rows(f"{resource}_history", order="recorded_at", **{f"{resource}_id": row.id})


def path_of(row):
    return row if isinstance(row, str) else f"{row._meta.db_table}/{row.id}"


def ok(response):
    """The body of an answer that must be a success."""
    assert response.status_code in (200, 201, 204), response.content
    return response.json() if response.content else None


def refusal(response):
    """A failure as its rule's key, or as its status if it names no rule."""
    assert response.status_code >= 400, response.content
    return response.json()["rule"] or response.status_code
