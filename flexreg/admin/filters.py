"""List filters whose choices are known without asking the database."""

from collections.abc import Iterable
from typing import Any

from django.contrib.admin import SimpleListFilter
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.utils import timezone

from flexreg.models.periods import holding


class PeriodFilter(SimpleListFilter):
    title = "period"
    parameter_name = "period"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("now", "Holds today"), ("coming", "Coming"), ("past", "Ended")]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        now = timezone.now()
        tests = {"now": holding(now), "coming": Q(valid_from__gt=now), "past": Q(valid_to__lte=now)}
        return queryset.filter(tests.get(self.value() or "", Q()))


def one_of(name: str, values: Iterable[str], prefix: str = "") -> type[SimpleListFilter]:
    """A filter on a text field that declares no choices of its own."""
    choices = [(prefix + value, value.replace("_", " ")) for value in sorted(values)]

    class Filter(SimpleListFilter):
        title = parameter_name = name

        def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
            return choices

        def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
            return queryset.filter(**{name: self.value()}) if self.value() else queryset

    return Filter
