"""The one way the register says no."""

from collections.abc import Mapping
from http import HTTPStatus

INVALID = HTTPStatus.BAD_REQUEST
UNAUTHENTICATED = HTTPStatus.UNAUTHORIZED
FORBIDDEN = HTTPStatus.FORBIDDEN
NOT_FOUND = HTTPStatus.NOT_FOUND
CONFLICT = HTTPStatus.CONFLICT
STALE = HTTPStatus.PRECONDITION_FAILED


class Refusal(Exception):
    """What is wrong with a request, and what would be accepted.

    `errors` is keyed by the model's attribute names (`unit_id`); each door renames them to what
    its users typed. A refusal with one `field` files its sentence there.
    """

    def __init__(
        self,
        sentence: str,
        *,
        status: HTTPStatus = INVALID,
        rule: str | None = None,
        field: str | None = None,
        errors: Mapping[str, list[str]] | None = None,
        hint: str | None = None,
        retry_after: int | None = None,
    ) -> None:
        super().__init__(sentence)
        self.sentence = sentence
        self.status = status
        self.rule = rule
        self.field = field
        self.hint = hint
        self.retry_after = retry_after
        self._errors = dict(errors or {})

    @property
    def message(self) -> str:
        return f"{self.rule}: {self.sentence}" if self.rule else self.sentence

    @property
    def errors(self) -> dict[str, list[str]]:
        return {self.field: [self.message]} if self.field else self._errors

    def __str__(self) -> str:
        return self.message


class Busy(Refusal):
    """No verdict on the request, which may succeed if sent again. `shares.busy` makes one."""
