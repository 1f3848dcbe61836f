"""Previewing an import by running it under a watch, and storing only what was previewed."""

import json
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from hashlib import sha256
from typing import Any

from django.db import transaction
from django.utils import timezone, translation
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from flexreg import effects
from flexreg.access import READ, Actor, visible
from flexreg.access.upkeep import for_upkeep
from flexreg.actions import lookups, together
from flexreg.exchange.sheets.report import Preview, Progress, Report
from flexreg.vocabulary import KINDS, number

# Imports a file, and takes `progress`.
Run = Callable[..., Report]
MOST_NAMED = 20


def make(actor: Actor, run: Run, *, progress: Progress) -> Report:
    with lookups.telling_end_users(), together(dry_run=True):
        with effects.watching(actor) as watch:
            report = run(progress=progress)
        if report.refused:
            return report
        return replace(report, stored=False, preview=_preview(report, watch.outcome()))


def keep(actor: Actor, run: Run, shown: Report | None, *, progress: Progress) -> Report:
    """Store the file if it does what was shown. If not, the report is a fresh preview."""
    if shown is None or shown.preview is None:
        # The release that checked it promised no more than that every row is accepted.
        return run(progress=progress)
    promised = shown.preview
    with lookups.telling_end_users(), together():
        with effects.watching(actor) as watch:
            report = run(progress=progress)
        if report.refused:
            return report
        with translation.override(promised.language):
            found = watch.outcome()
            comparable = _preview(report, found)
        if comparable.seal == promised.seal:
            return report
        fresh = _preview(report, watch.outcome())
        transaction.set_rollback(True)

    differences = _changed_since(actor, found, datetime.fromisoformat(promised.made_at))
    if comparable.rows != promised.rows:
        differences.append(
            _(
                "The file now creates or changes other records. "
                "The preview had %(created)s to be created and %(updated)s to be updated."
            )
            % {"created": number(shown.created), "updated": number(shown.updated)}
        )
    if comparable.lines != promised.lines:
        differences.append(_("What will happen is no longer the same."))
    differences = differences or [_("A record in the file has changed.")]
    return replace(report, stored=False, preview=replace(fresh, differences=differences))


def _preview(report: Report, found: effects.Outcome) -> Preview:
    """Call while the import's locks are held. It rests only on what its reader may know."""
    versions = {model._meta.db_table: sorted(of.items()) for model, of in found.versions.items()}
    rows = _digest(
        [report.created, report.updated, report.removed],
        {table: [row_id for row_id, _version in each] for table, each in versions.items()},
        {model._meta.db_table: parents for model, parents in found.additions.items()},
    )
    seal = _digest(rows, versions, found.lines)
    return Preview(found.lines, translation.get_language(), rows, seal, timezone.now().isoformat())


def _digest(*parts: Any) -> str:
    return sha256(
        json.dumps(parts, sort_keys=True, default=datetime.isoformat).encode()
    ).hexdigest()


def _changed_since(actor: Actor, found: effects.Outcome, then: datetime) -> list[str]:
    lines: list[str] = []
    count = 0
    for model, versions in found.versions.items():
        ids = sorted(row_id for row_id, version in versions.items() if version > then)
        count += len(ids)
        rows: Any = visible(for_upkeep(actor, READ, model), model)
        kind = capfirst(KINDS.get(model, model._meta.verbose_name))
        for row in rows.filter(id__in=ids[: MOST_NAMED - len(lines)]).order_by("id"):
            name = getattr(row, "name", None) or getattr(row, "contract_reference", row.id)
            lines.append(_("%(kind)s %(name)s has changed.") % {"kind": kind, "name": name})
    if count > len(lines):
        lines.append(_("And %(count)s more of that kind.") % {"count": number(count - len(lines))})
    return lines
