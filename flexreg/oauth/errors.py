"""The errors of OAuth 2.0, which have a body of their own."""

from collections.abc import Mapping
from http import HTTPStatus

from django.http import JsonResponse

from flexreg.refusals import Refusal

INVALID_REQUEST = "invalid_request"
INVALID_CLIENT = "invalid_client"
INVALID_SCOPE = "invalid_scope"
INVALID_TARGET = "invalid_target"
UNSUPPORTED_GRANT_TYPE = "unsupported_grant_type"
ACCESS_DENIED = "access_denied"

CODES = (
    INVALID_REQUEST,
    INVALID_CLIENT,
    INVALID_SCOPE,
    INVALID_TARGET,
    UNSUPPORTED_GRANT_TYPE,
    ACCESS_DENIED,
)


class OAuthError(Exception):
    def __init__(
        self,
        code: str,
        description: str,
        *,
        status: HTTPStatus = HTTPStatus.BAD_REQUEST,
        headers: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(description)
        self.code = code
        self.description = description
        self.status = status
        self.headers = headers

    def response(self) -> JsonResponse:
        body = {"error": self.code, "error_description": self.description}
        return JsonResponse(body, status=self.status, headers=self.headers)


def try_later(wait: Refusal) -> OAuthError:
    headers = {"Retry-After": str(wait.retry_after)}
    return OAuthError(ACCESS_DENIED, wait.message, status=wait.status, headers=headers)
