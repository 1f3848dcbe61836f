"""The OpenAPI 3.1 description of `/auth/v0`."""

from typing import Any

from django.conf import settings

from flexreg.access.actor import EVERYONE
from flexreg.oauth import asking, errors, grants

Json = dict[str, Any]

_TEXT = {"type": "string"}
_TEXT_OR_NULL = {"type": ["string", "null"]}
_INTEGER = {"type": "integer", "format": "int64"}
_NARROWING = _TEXT | {"description": "Narrows the token to these scopes, with spaces between."}
_BEARER: Json = {"bearer": []}
_ANONYMOUS: Json = {}


def document() -> Json:
    return {
        "openapi": "3.1.0",
        "info": {
            "title": "FIS token service",
            "version": "0",
            "description": "Issues the access tokens that the data API, `/api/v0`, asks for.",
        },
        "servers": [{"url": f"{settings.FIS_PUBLIC_URL}/auth/v0"}],
        "paths": {
            "/token": {"post": _token()},
            "/userinfo": {"get": _userinfo()},
            "/assume": {"delete": _leave_party()},
            "/openapi.json": {"get": _openapi_json()},
        },
        "components": {
            "securitySchemes": {
                "bearer": {"type": "http", "scheme": "bearer", "bearerFormat": "JWT"},
                "basic": {"type": "http", "scheme": "basic"},
            },
            "schemas": _request_schemas() | _response_schemas(),
        },
    }


def _token() -> Json:
    forms = {"oneOf": [_schema(name) for name in _request_schemas()]}
    return {
        "operationId": "create_token",
        "summary": "Log in, or assume a party",
        "description": "Needs the scope `use:auth:token`, which anonymous callers have.",
        "security": [_ANONYMOUS, _BEARER, {"basic": []}],
        "requestBody": {"required": True, "content": {asking.FORM: {"schema": forms}}},
        "responses": {
            "200": _answer("An access token.", _schema("Token")),
            **_refusals(),
            "401": _answer(
                "Basic was wrong, or an assertion came with a token.", _schema("OAuthError")
            ),
            "429": _answer("Busy, or too many failed logins from here.", _schema("OAuthError"))
            | {"headers": {"Retry-After": {"description": "Seconds left.", "schema": _INTEGER}}},
        },
    }


def _userinfo() -> Json:
    return {
        "operationId": "read_userinfo",
        "summary": "Tell who the token stands for",
        "description": "Needs the scope `read:auth:userinfo`.",
        "security": [_BEARER],
        "responses": {
            "200": _answer("The entity, and its party if it has one.", _schema("Userinfo")),
            **_refusals(),
            "401": _answer("No access token was sent.", _schema("Error")),
        },
    }


def _leave_party() -> Json:
    cookie = {"description": "`__Host-flex_session`, holding an entity token.", "schema": _TEXT}
    return {
        "operationId": "delete_assume",
        "summary": "Leave the party",
        "description": "Needs a party token with the scope `manage:auth:assume`.",
        "security": [_BEARER],
        "responses": {
            "200": _answer("The entity without its party.", _schema("Session"))
            | {"headers": {"Set-Cookie": cookie}},
            **_refusals(),
        },
    }


def _openapi_json() -> Json:
    return {
        "operationId": "read_openapi_json",
        "summary": "Get this document",
        "security": [_ANONYMOUS, _BEARER],
        "responses": {"200": _answer("This document.", {"type": "object"}), **_refusals()},
    }


def _request_schemas() -> Json:
    return {
        "ClientCredentials": _object(
            {
                "client_id": _TEXT | {"format": "uuid"},
                "client_secret": _TEXT | {"format": "password"},
                "client_assertion": _TEXT | {"description": "A signed JWT, in place of a secret."},
                "client_assertion_type": _one_of(grants.CLIENT_ASSERTION_TYPE),
                "scope": _NARROWING,
            },
            grant_type=_one_of(grants.CLIENT_CREDENTIALS),
        ),
        "TokenExchange": _object(
            {
                "subject_token": _TEXT | {"description": "The entity token."},
                "subject_token_type": _one_of(grants.ACCESS_TOKEN_TYPE, grants.JWT_TYPE),
                "actor_token": _TEXT | {"description": "Or here, if it is the Bearer token too."},
                "actor_token_type": _one_of(grants.JWT_TYPE),
            },
            grant_type=_one_of(grants.TOKEN_EXCHANGE),
            scope=_TEXT | {"pattern": f"(^| ){grants.PARTY_SCOPE.pattern}( |$)"},
        ),
        "JwtBearer": _object(
            {"scope": _NARROWING},
            grant_type=_one_of(grants.JWT_BEARER),
            assertion=_TEXT | {"description": "A JWT that the client has signed with RS256."},
        ),
    }


def _response_schemas() -> Json:
    return {
        "Token": _object(
            {"scope": _TEXT | {"description": "What was given, if the request narrowed it."}},
            access_token=_TEXT,
            token_type=_one_of("Bearer"),
            expires_in=_INTEGER,
            issued_token_type=_one_of(grants.JWT_TYPE, grants.ACCESS_TOKEN_TYPE),
        ),
        "Userinfo": _object(
            {"party_id": _INTEGER, "party_name": _TEXT},
            sub=_TEXT | {"format": "uuid"},
            entity_id=_INTEGER,
            entity_name=_TEXT,
            current_role=_one_of(*sorted(f"flex_{role}" for role in EVERYONE)),
        ),
        "Session": _object(
            entity_id=_INTEGER, entity_name=_TEXT, role=_one_of("flex_entity"), exp=_INTEGER
        ),
        "OAuthError": _object(error=_one_of(*errors.CODES), error_description=_TEXT),
        "Error": _object(
            {
                "details": _TEXT_OR_NULL,
                "hint": _TEXT_OR_NULL,
                "rule": _TEXT_OR_NULL,
                "errors": {"type": "object"},
            },
            code=_TEXT,
            message=_TEXT,
        ),
    }


def _refusals() -> Json:
    return {
        "400": _answer("The request or its access token is not valid.", _schema("OAuthError")),
        "403": _answer("The caller lacks the scope.", _schema("Error")),
    }


def _answer(description: str, schema: Json) -> Json:
    return {"description": description, "content": {"application/json": {"schema": schema}}}


def _schema(name: str) -> Json:
    return {"$ref": f"#/components/schemas/{name}"}


def _object(optional: Json | None = None, /, **required: Json) -> Json:
    return {"type": "object", "required": list(required), "properties": required | (optional or {})}


def _one_of(*values: str) -> Json:
    return {"type": "string", "enum": list(values)}
