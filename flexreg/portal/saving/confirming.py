"""Running a form's write, and asking first when it takes something or is to be previewed.

A preview is the write itself, rolled back. Its page carries a seal over the sentences that it
showed and the versions that they rest on. The confirmation runs the write again, and it stands
only if it comes to the same seal.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from itertools import accumulate, pairwise
from typing import Any

from django.core import signing
from django.db.models import Model, QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from flexreg import actions, effects
from flexreg.access import Actor
from flexreg.actions import retries
from flexreg.models.record_time import present
from flexreg.portal.saving import once, stale
from flexreg.vocabulary import number

FIELD = "preview"

Versions = dict[type[Model], dict[int, datetime]]


@dataclass
class Question(Exception):
    """The write is rolled back, and the page must ask. It sends `seal` as the field `preview`."""

    effects: list[str]
    seal: str
    # How this differs from the preview that the person has just confirmed.
    differences: list[str] = field(default_factory=list)
    # What else the view's `preview` gave.
    context: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class _Shown:
    digest: str
    time: datetime
    effects: list[str]
    chosen: list[int]

    @property
    def signed(self) -> str:
        # The steps between ids compress to almost nothing.
        steps = [after - before for before, after in pairwise([0, *self.chosen])]
        content = [self.digest, self.time.isoformat(), self.effects, steps]
        return signing.dumps(content, salt=__name__, compress=True)


def _confirmed(request: HttpRequest) -> _Shown | None:
    if FIELD not in request.POST or "revise" in request.POST:
        return None
    with suppress(signing.BadSignature):
        digest, time, lines, steps = signing.loads(request.POST[FIELD], salt=__name__)
        return _Shown(digest, datetime.fromisoformat(time), lines, list(accumulate(steps)))
    return _Shown("", present(), [], [])


def previewed_ids(request: HttpRequest) -> list[int] | None:
    """The rows that a bulk action's preview was about, when that is being confirmed."""
    shown = _confirmed(request)
    return shown.chosen if shown and shown.digest else None


def save(
    request: HttpRequest,
    actor: Actor,
    perform: Callable[[], Any],
    answer: Callable[[Any], HttpResponse],
    *,
    preview: Callable[[Any], dict[str, Any]] | None = None,
    announced: Sequence[Any] = (),
    chosen: QuerySet[Any] | None = None,
) -> HttpResponse:
    """Run `perform` as one transaction, and give the redirect that `answer` makes of its result.

    It raises a `Refusal` or a `Question` instead, and nothing is then stored. On a GET it always
    asks. So it does with `preview`, which gets the result while the writes stand, and gives a
    context whose `effects` are sentences. The page may have `announced` some already. Either way,
    what the write does to the actor's own records is then not said again.
    """
    started, shown = present(), _confirmed(request)
    versions: Versions = {}
    if chosen is not None:
        versions[chosen.model] = dict(chosen.values_list("id", "recorded_at"))
    chosen_ids = sorted(*versions.values()) if versions else []
    # A program may confirm beforehand. It was shown nothing, so nothing binds it.
    is_unconfirmed = not shown and "confirmed" not in request.POST
    only_asks = request.method != "POST" or (is_unconfirmed and preview is not None)
    try:
        with actions.together(dry_run=only_asks):
            with effects.watching(actor) as watch:
                result = perform()
            found = watch.outcome()
            context = preview(result) if preview else {}
            own = [str(line) for line in (*announced, *context.pop("effects", ()))]
            news = [line for line in found.lines if not (own and line in found.direct)]
            lines = list(dict.fromkeys([*own, *news]))
            for model, times in found.versions.items():
                versions[model] = versions.get(model, {}) | times
            digest = _digest(lines, versions)
            if only_asks or (shown.digest != digest if shown else is_unconfirmed and news):
                seal = _Shown(digest, started, lines, chosen_ids).signed
                raise Question(lines, seal, context=context)
            response = answer(result)
            once.keep(request, response)
    except Question as question:
        if shown:
            gone = len(set(shown.chosen) - set(chosen_ids))
            question.differences = _differences(actor, shown, question.effects, versions, gone)
        raise
    return response


def _digest(lines: list[str], versions: Versions) -> str:
    bound = sorted(
        (model._meta.db_table, row_id, time.timestamp())
        for model, times in versions.items()
        for row_id, time in times.items()
    )
    return retries.digest(lines, bound)


def _differences(
    actor: Actor, shown: _Shown, lines: list[str], versions: Versions, gone: int
) -> list[str]:
    found = []
    for model, times in versions.items():
        newer = sorted(row_id for row_id, time in times.items() if time > shown.time)
        found += stale.changes_since(actor, model, newer, shown.time)
    if gone:
        sentence = ngettext(
            "%(count)s of the chosen rows is no longer in the list.",
            "%(count)s of the chosen rows are no longer in the list.",
            gone,
        )
        found.append(sentence % {"count": number(gone)})
    found += [_("No longer: %s") % line for line in shown.effects if line not in lines]
    found += [_("New: %s") % line for line in lines if line not in shown.effects]
    return found or [_("A record that this concerns has been changed.")]
