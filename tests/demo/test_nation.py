"""The demo beyond its story: made in SQL, yet as sound as if the actions had made it."""

from collections import Counter

from django.db.models import Count
from django.utils import timezone

from flexreg import demo, models
from flexreg.access import visible
from flexreg.demo import cast, nation, story
from flexreg.exchange.snapshot.format import RESOURCES
from flexreg.models.periods import holding
from flexreg.models.values import problems_with
from flexreg.reports.audit import audit
from tests import builders as build
from tests.calling import Caller, actor_for, ok

UNITS = 1500


def test_a_country_is_sound_skewed_and_can_be_written_to(db, clock, monkeypatch):
    monkeypatch.setattr(story, "DEFAULT_UNITS", 25)
    demo.fill(UNITS)
    assert list(audit()) == []
    assert models.ControllableUnit.objects.count() == UNITS
    assert 2.9 < models.ControllableUnit.history.count() / UNITS < 3.3

    held = models.Contract.objects.filter(holding(timezone.now()))
    shares = Counter(held.values_list("provider", flat=True))
    assert 0.35 < shares[cast.TINDRE.party_id] / UNITS < 0.45
    assert len(shares) > 150
    switched = models.Contract.objects.values("unit").annotate(all=Count("*")).filter(all=2)
    assert 0.15 < switched.count() / UNITS < 0.25
    former = models.Party.objects.get(name=nation.FORMER_PROVIDER)
    assert not shares[former.id]
    assert visible(actor_for(former), models.ControllableUnit).count() > 10

    for resource in RESOURCES:
        for row in resource.model.objects.order_by("-id")[:30]:
            for field in resource.fields.values():
                if field.editable and field.name not in ("password", "eid"):
                    assert not problems_with(field, getattr(row, field.attname)), field
    for model in (models.ControllableUnit, models.Contract, models.Membership):
        events = models.Event.objects.filter(resource=model._meta.db_table)
        assert set(model.history.values_list("id", "recorded_at")) == set(
            events.exclude(action__in=["lookup", "delete"]).values_list("record_id", "time")
        )

    newest = held.filter(provider=cast.TINDRE.party_id).latest("id")
    provider = Caller(newest.provider)
    assert ok(provider.patch(newest.unit, name="Renamed"))["name"] == "Renamed"
    assert build.unit(newest.unit.point).id > newest.unit_id
