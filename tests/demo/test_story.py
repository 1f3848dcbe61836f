"""The demo holds one of everything."""

import pytest
from django.db import transaction
from django.db.models import F
from django.utils import timezone

from flexreg import demo, models
from flexreg.access import Role, visible
from flexreg.access.actor import PARTIES
from flexreg.actions import identities
from flexreg.days import days_after
from flexreg.demo import cast
from flexreg.oauth.clients import find_with_secret

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("_filled")]


@pytest.fixture(scope="module")
def _filled(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), transaction.atomic():
        demo.fill(units=25)
        yield
        transaction.set_rollback(True)


def values(rows, field):
    return set(rows.values_list(field, flat=True))


def as_client(character):
    client = find_with_secret(character.client_id, cast.CLIENT_SECRET)
    return identities.assume(identities.sign_in(client.entity, client), character.party_id)


def test_the_welcome_names_a_working_client_for_each_kind_of_party():
    text = demo.welcome("http://localhost:1234/")

    named = [character for character in cast.CAST if character.client_id in text]
    assert {as_client(character).role for character in named} == PARTIES
    assert cast.CLIENT_SECRET in text
    assert "http://localhost:1234/auth/v0/token" in text


def test_each_party_has_a_person_whose_login_has_no_password():
    for character in cast.CAST:
        login = models.Login.objects.get(username=character.username)
        actor = identities.assume(identities.sign_in(login.entity), character.party_id)
        assert actor.role is character.role
        assert not login.has_usable_password()


def test_every_party_with_a_stake_in_units_sees_some():
    for character in cast.CAST:
        if character.has_client and character.role is not Role.ORG:
            assert visible(as_client(character), models.ControllableUnit).exists(), character


def test_no_national_id_can_be_a_real_one():
    people = models.Entity.objects.filter(type="person")
    assert {81 <= int(pid[2:4]) <= 92 for pid in values(people, "business_id")} == {True}


def test_units_and_grid_areas_cover_every_state_and_zone():
    units = models.ControllableUnit.objects
    assert units.count() == 25
    assert values(units, "grid_validation_status") == set(models.Validation.values)
    assert values(units, "status") >= {"new", "active", "terminated"}
    assert values(models.AreaZone.objects, "price_area") == set(models.BiddingZone.values)


def test_providers_switch_people_move_and_suppliers_change():
    now = timezone.now()
    taken_over = models.Contract.objects.exclude(provider=F("unit__creator"))
    assert taken_over.filter(valid_from__lt=now).exists()
    assert taken_over.filter(valid_from__range=(days_after(now, 14), days_after(now, 27))).exists()
    assert taken_over.filter(valid_from=None).exists()
    assert models.PointEndUser.objects.filter(valid_to__lt=now).exists()
    assert models.PointSupplier.objects.filter(valid_to__lt=now).exists()


def test_a_cancelled_switch_gave_its_days_back_and_a_provider_with_a_unit_is_in_trouble():
    cancelled = models.Contract.objects.get(valid_from=None)
    kept = models.Contract.history.filter(unit=cancelled.unit).exclude(id=cancelled.id)
    ends = [(row.valid_to is None, row.recorded_by == 0) for row in kept.order_by("recorded_at")]
    assert ends == [(True, False), (False, True), (True, True)]
    assert models.Contract.objects.filter(provider__status="suspended").exists()


def test_one_unit_suspension_stands_and_one_is_lifted_and_both_have_comments():
    assert models.UnitSuspension.objects.count() == 1
    assert len(values(models.UnitSuspensionComment.history, "case_id")) == 2


def test_groups_stand_at_every_stage_of_the_way_to_market():
    assert values(models.Group.objects, "status") == {"new", "active"}
    assert values(models.Prequalification.objects, "status") >= {"requested", "approved"}
    applications = values(models.GroupApplication.objects, "status")
    assert applications == {"requested", "prequalified", "verified"}
    assert models.GridSuspension.objects.exists()
    assert models.GroupSuspension.objects.exists()


def test_events_run_in_time_order_for_years_and_end_before_today():
    now = timezone.now()
    times = list(models.Event.objects.order_by("id").values_list("time", flat=True))
    assert times == sorted(times)
    assert times[0] < days_after(now, -3 * 365)
    assert times[-1] < days_after(now, 0)
    assert values(models.Notification.objects, "acknowledged") == {True, False}
