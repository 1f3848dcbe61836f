"""A record's history as steps: who changed what, and when. Each door puts them in its own words."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from flexreg.access import Actor, visible
from flexreg.models import SYSTEM_IDENTITY, Entity, Identity, Party


@dataclass(frozen=True)
class Step:
    """From one version that the actor may read to the next."""

    time: datetime
    author: str
    # None in the first step.
    before: Any
    # None in the last, if the last version has ended: by a deletion, or by one that is hidden.
    after: Any

    @property
    def follows_directly(self) -> bool:
        return self.before is not None and self.before.replaced_at == self.time

    @property
    def changed_fields(self) -> list[str]:
        return list(self.after.diff_against(self.before).changed_fields)


def newest_first(versions: QuerySet[Any]) -> QuerySet[Any]:
    return versions.order_by("-recorded_at", "-history_id")


def steps(actor: Actor, versions: Sequence[Any], earlier: Any, *, is_latest: bool) -> list[Step]:
    """The steps to a run of one record's versions, both newest first.

    `earlier` is the version before the run, if the actor may read one. Only the latest run can
    tell of the record's end.
    """
    last = versions[0]
    ended_by = last.replaced_by or SYSTEM_IDENTITY
    names = authors(actor, [ended_by, *(version.recorded_by for version in versions)])
    found = [
        Step(after.recorded_at, names[after.recorded_by], before, after)
        for after, before in pairwise([*versions, earlier])
    ]
    if is_latest and last.replaced_at:
        found.insert(0, Step(last.replaced_at, names[ended_by], last, None))
    return found


def authors(actor: Actor, identity_ids: Iterable[int]) -> dict[int, str]:
    """What to call each identity: its person and its party, as far as the actor may see them."""
    ids = set(identity_ids)
    identities = list(visible(actor, Identity).filter(id__in=ids))
    entities = _names(actor, Entity, {identity.entity_id for identity in identities})
    parties = _names(actor, Party, {each.party_id for each in identities if each.party_id})
    names = dict.fromkeys(ids, _("Another party")) | {SYSTEM_IDENTITY: _("The register")}
    for identity in identities:
        both = (entities.get(identity.entity_id), parties.get(identity.party_id))
        if known := dict.fromkeys(name for name in both if name is not None):
            names[identity.id] = ", ".join(known)
    return names


def _names(actor: Actor, model: Any, ids: set[int]) -> dict[Any, str]:
    return dict(visible(actor, model).filter(id__in=ids).values_list("id", "name")) if ids else {}
