"""The resource `webhook`: who may do what, and where its secret shows."""

from dataclasses import replace
from functools import partial

import pytest
from django.db import IntegrityError, connection, transaction
from django.utils import timezone

from flexreg import actions, models
from flexreg.access import CREATE, DELETE, UPDATE, Role, visible
from flexreg.access.facts import Facts
from flexreg.access.policy import permits
from flexreg.refusals import Refusal
from tests import builders as build
from tests.actions.test_races import statuses
from tests.calling import Caller, actor_for, ok, path_of, refusal
from tests.webhooks.hooking import ELSEWHERE, deliver, fresh, hook, notify


@pytest.mark.proves("WH-COM001")
def test_a_party_keeps_its_own_webhooks_and_no_others(world, provider):
    newest = notify(world.provider, 2)[-1]
    notify(world.rival)
    made = ok(provider.post("webhook", url=ELSEWHERE))
    webhook, rival = models.Webhook.objects.get(), Caller(world.rival)

    expected = {"party_id": world.provider.id, "status": "active", "api_version": "v0"}
    assert made.items() >= (expected | {"last_notification_id": newest}).items()
    assert provider.sees(webhook)
    assert not rival.sees(webhook)
    facts = Facts(timezone.now(), [webhook])
    for operation in (UPDATE, DELETE):
        allowed = [permits(each.actor, operation, webhook, facts) for each in (provider, rival)]
        assert allowed == [True, False]
    assert rival.rows("party", id=world.provider.id, embed="webhook")[0]["webhook"] == []
    assert refusal(rival.patch(webhook, status="paused")) == 404
    assert refusal(rival.post(f"{path_of(webhook)}/rotate")) == 404
    assert refusal(rival.delete(webhook)) == 404
    assert refusal(rival.post("webhook", url=ELSEWHERE, party_id=world.provider.id)) == 403
    assert ok(provider.patch(webhook, status="paused"))["status"] == "paused"
    ok(provider.delete(webhook))
    assert provider.rows("webhook") == []


@pytest.mark.proves("WH-FISO001", "WH-VAL005")
def test_fiso_reads_all_and_only_pauses(world):
    webhook, fiso = hook(world.provider), Caller(world.fiso)

    assert fiso.sees(webhook)
    assert ok(fiso.patch(webhook, status="paused"))["status"] == "paused"
    for answer in (
        fiso.patch(webhook, status="active"),
        fiso.patch(webhook, url=f"{ELSEWHERE}/mine"),
        fiso.patch(webhook, status="paused", last_notification_id=0),
        fiso.patch(webhook, secret=None),
        fiso.post(f"{path_of(webhook)}/rotate"),
    ):
        assert (answer.status_code, refusal(answer)) == (403, "WH-VAL005")
    assert refusal(fiso.delete(webhook)) == 403
    assert refusal(fiso.post("webhook", url=ELSEWHERE, party_id=world.provider.id)) == 403
    assert ok(fiso.patch(hook(world.fiso), url=f"{ELSEWHERE}/mine"))


@pytest.mark.proves("WH-VAL001", "WH-VAL002", "WH-VAL003", "WH-VAL004", "WH-VAL006")
def test_the_rules_bind_fisos_own_webhooks_too(world):
    webhook, *_others = (hook(world.fiso) for _number in range(5))
    fiso = Caller(world.fiso)

    assert refusal(fiso.post("webhook", url=ELSEWHERE)) == "WH-VAL001"
    assert refusal(fiso.patch(webhook, url="ftp://a.test")) == "WH-VAL002"
    assert refusal(fiso.patch(webhook, last_notification_id=2**40)) == "WH-VAL003"
    assert refusal(fiso.patch(webhook, status="failed")) == "WH-VAL004"
    narrow = replace(fiso.actor, scopes=("manage:data:webhook",))
    with pytest.raises(Refusal, match="WH-VAL006"):
        build.edit(webhook, narrow, url=f"{ELSEWHERE}/mine")


@pytest.mark.proves("WHA-COM001")
def test_attempts_are_read_with_their_webhook(world, receiver):
    hook(world.provider, receiver)
    notify(world.provider)
    deliver()
    readers = (world.provider, world.fiso, world.rival)
    counts = [visible(actor_for(party), models.WebhookAttempt).count() for party in readers]
    assert counts == [1, 1, 0]


@pytest.mark.proves("WH-VAL001")
def test_a_party_has_five_at_most(world, provider):
    made = [hook(world.provider, status="paused") for _number in range(5)]
    assert refusal(provider.post("webhook", url=ELSEWHERE)) == "WH-VAL001"
    with pytest.raises(IntegrityError), transaction.atomic():
        models.Webhook.objects.filter(id=made[0].id).update(slot=6)
    ok(provider.delete(made[2]))
    assert hook(world.provider)

    writes = [actions.Write({"url": ELSEWHERE}) for _number in range(6)]
    actions.write_many(actor_for(world.rival), CREATE, models.Webhook, writes)
    assert [write.refusal and write.refusal.rule for write in writes] == [None] * 5 + ["WH-VAL001"]


@pytest.mark.django_db(transaction=True)
def test_of_eight_made_at_once_five_stand(provider):
    answers = statuses(*[partial(provider.post, "webhook", url=ELSEWHERE)] * 8)
    assert sorted(answers) == [201] * 5 + [400] * 3


@pytest.mark.proves("WH-VAL003")
def test_the_cursor_cannot_pass_the_partys_newest_notification(world, provider):
    webhook = hook(world.provider)
    [ours], [theirs] = notify(world.provider), notify(world.rival)

    assert ok(provider.patch(webhook, last_notification_id=ours))["last_notification_id"] == ours
    assert refusal(provider.patch(webhook, last_notification_id=theirs)) == "WH-VAL003"
    assert refusal(provider.post("webhook", url=ELSEWHERE, last_notification_id=theirs))
    for wrong in (-1, None, "1", 2**63):
        assert refusal(provider.patch(webhook, last_notification_id=wrong)) == 400


@pytest.mark.proves("WH-VAL004")
def test_nobody_chooses_a_secret_or_the_status_failed(world, provider):
    webhook = hook(world.provider)

    assert refusal(provider.patch(webhook, status="failed")) == "WH-VAL004"
    assert refusal(provider.post("webhook", url=ELSEWHERE, status="failed")) == "WH-VAL004"
    assert refusal(provider.patch(webhook, secret="whsec_bWluZQ==")) == "WH-VAL004"
    assert refusal(provider.patch(webhook, secret={})) == 400
    assert refusal(provider.post("webhook", url=ELSEWHERE, secret="whsec_bWluZQ==")) == 403
    assert fresh(webhook).secret == webhook.secret
    assert build.edit(webhook, status="failed").status == "failed"


@pytest.mark.proves("WH-VAL006")
@pytest.mark.parametrize("readable", ["notification", "event"])
def test_who_could_not_poll_can_only_pause_and_delete(world, readable):
    webhook = hook(world.provider)
    scopes = ("manage:data:webhook", f"read:data:{readable}")
    narrow = replace(actor_for(world.provider), scopes=scopes)

    with pytest.raises(Refusal, match="WH-VAL006"):
        build.make(models.Webhook, narrow, url=ELSEWHERE)
    with pytest.raises(Refusal, match="WH-VAL006"):
        build.edit(webhook, narrow, url=f"{ELSEWHERE}/mine")
    build.edit(webhook, narrow, status="paused")
    with pytest.raises(Refusal, match="WH-VAL006"):
        build.edit(webhook, narrow, status="active")
    build.remove(webhook, narrow)


def test_a_token_that_only_reads_makes_and_rotates_nothing(world):
    webhook = hook(world.provider)
    reader = Caller(world.provider, build.member(world.provider, scopes=["read:data"]).entity)

    assert reader.sees(webhook)
    assert refusal(reader.post("webhook", url=ELSEWHERE)) == 403
    assert refusal(reader.post(f"{path_of(webhook)}/rotate")) == 403


def test_a_suspended_provider_keeps_its_webhooks(world):
    party = build.party(Role.SP, status="suspended")
    ok(Caller(party).delete(hook(party)))


def whole_database():
    with connection.cursor() as cursor:
        for table in connection.introspection.table_names():
            cursor.execute(f'SELECT whole::text FROM "{table}" whole')
            yield from (text for (text,) in cursor.fetchall())


def test_the_secret_is_only_in_the_answer_that_makes_it_and_in_its_retry(world, provider):
    def twice(path, body, key):
        headers = {"Idempotency-Key": key}
        first, again = (provider.call("POST", path, body, headers=headers) for _time in range(2))
        assert first.json() == again.json()
        assert first["Cache-Control"] == again["Cache-Control"] == "no-store"
        return first.json()

    made = twice("webhook", {"url": ELSEWHERE}, "make")
    path = f"webhook/{made['id']}"
    secrets = {made["secret"], twice(f"{path}/rotate", None, "rotate")["secret"]}
    secrets |= {ok(provider.patch(path, secret=asked))["secret"] for asked in (None, "", True)}
    assert len(secrets) == 5
    assert all(secret.startswith("whsec_") for secret in secrets)

    shown = [ok(provider.patch(path, status="paused")), ok(provider.get(path))]
    assert not any("secret" in row for row in shown + Caller(world.fiso).rows("webhook"))
    for query in ({"select": "secret"}, {"secret": "like.g*"}, {"order": "secret"}):
        assert refusal(provider.get("webhook", **query)) == 400
    stored = " ".join(whole_database())
    assert ELSEWHERE in stored
    assert "whsec_" not in stored
    assert b"whsec_".hex() not in stored


def test_a_delivery_leaves_the_tag_and_the_events_as_they_were(world, provider, receiver):
    webhook = hook(world.provider, receiver)
    [newest] = notify(world.provider)
    tag, events = provider.read(webhook)["ETag"], models.Event.objects.count()
    deliver()

    def pause():
        return provider.call(
            "PATCH", path_of(webhook), {"status": "paused"}, headers={"If-Match": tag}
        )

    assert ok(pause())["last_notification_id"] == newest
    assert refusal(pause()) == 412
    assert models.Event.objects.count() == events
