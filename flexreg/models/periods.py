"""Valid time: rows that hold from one Oslo midnight to another."""

from datetime import datetime, time
from typing import Any

from django.contrib.postgres.constraints import ExclusionConstraint
from django.contrib.postgres.fields import BigIntegerRangeField, DateTimeRangeField
from django.db import models
from django.db.models import F, Func, Q, Value
from django.db.models.lookups import Exact

from flexreg.days import FOREVER, Period
from flexreg.models.columns import check


class Dated(models.Model):
    """Holds from `valid_from` up to `valid_to`, or for ever when that is null."""

    valid_from = models.DateTimeField()
    valid_to = models.DateTimeField(null=True, blank=True)

    class Meta:
        abstract = True

    @property
    def period(self) -> Period:
        return Period(self.valid_from, self.valid_to or FOREVER)


def bounds_of(period: Period) -> dict[str, datetime | None]:
    """A period as the values of `valid_from` and `valid_to`."""
    bounds = {"valid_from": period.start, "valid_to": period.end}
    return {name: None if bound == FOREVER else bound for name, bound in bounds.items()}


class Span(Func):
    """The range between two instants. A null bound is no bound."""

    function = "tstzrange"
    output_field = DateTimeRangeField()


def holding(at: datetime) -> Q:
    """Rows whose period holds the instant. A withdrawn contract holds none."""
    return Q(valid_from__lte=at) & unended(at)


def unended(at: Any) -> Q:
    return Q(valid_to__isnull=True) | Q(valid_to__gt=at)


def overlap(one: Any, other: Any) -> Q:
    """Two ranges, or two arrays, have something in common."""
    return Q(
        Func(
            one,
            other,
            template="(%(expressions)s)",
            arg_joiner=" && ",
            output_field=models.BooleanField(),
        )
    )


def timeline(*key: str, rule: str | None = None, among: Q | None = None, name: str = "") -> Any:
    """The constraint that rows with the same key never overlap.

    A range of one id stands in for equality, which would need the btree_gist extension.
    """
    same_key = [
        (
            Func(
                F(field),
                F(field),
                Value("[]"),
                function="int8range",
                output_field=BigIntegerRangeField(),
            ),
            "&&",
        )
        for field in key
    ]
    return ExclusionConstraint(
        name=f"%(class)s_{name or 'timeline'}",
        expressions=[*same_key, (Span("valid_from", "valid_to"), "&&")],
        condition=among,
        violation_error_code=rule,
    )


def whole_days() -> list[Any]:
    """The constraints that a period is one or more whole Oslo days."""

    def at_midnight(field: str) -> Q:
        local_time = Func(
            F(field),
            template="(%(expressions)s AT TIME ZONE 'Europe/Oslo')::time",
            output_field=models.TimeField(),
        )
        return Q(Exact(local_time, time.min))

    ordered = Q(valid_to__isnull=True) | Q(valid_from__isnull=False, valid_to__gt=F("valid_from"))
    return [
        check("midnight", at_midnight("valid_from") & at_midnight("valid_to"), "TIME-VAL001"),
        check("order", ordered, "TIME-VAL002"),
    ]
