"""Who may read `/metrics`, and what it tells."""

import re
from datetime import timedelta

import pytest
from django.db import connection
from django.test import Client
from django.urls import URLResolver, get_resolver

from fis.metrics import readings
from fis.metrics.requests import readable
from flexreg import models
from flexreg.actions import jobs, queue
from flexreg.metrics import folder, kinds
from tests.admin.visiting import page_of, send
from tests.calling import Caller, actor_for
from tests.exchange.spreadsheets import as_csv, bring_in, new_unit
from tests.metrics.scraping import BEARER, TOKEN, Scrape
from tests.portal.visiting import Visitor
from tests.site.processes import CHECKOUT

REQUESTS, REFUSALS = "fis_http_requests_total", "fis_refusals_total"
MANUAL = (CHECKOUT / "docs/metrics.md").read_text().partition("## Adding")[0]
TOO_SHORT = {"minimum_duration": 9, "maximum_duration": 9}


@pytest.fixture(autouse=True)
def with_token(settings, db):
    settings.FIS_METRICS_TOKEN = TOKEN


def test_without_the_setting_there_is_no_such_path_and_nothing_is_counted(settings):
    before = Scrape()
    settings.FIS_METRICS_TOKEN, settings.SECURE_SSL_REDIRECT = "", True
    for bearer in (BEARER, {"Authorization": "Bearer "}):
        assert Client().get("/metrics", headers=bearer).status_code == 404
    Caller(None).get("party")
    settings.FIS_METRICS_TOKEN = TOKEN
    assert before.growth(REQUESTS, "route") == {"/metrics": 1}
    assert before.growth(REFUSALS, "rule") == {}


@pytest.mark.parametrize("sent", ["", "Bearer", f"Bearer {TOKEN}x", f"Basic {TOKEN}", "Bearer ø"])
def test_a_wrong_token_is_refused(sent):
    response = Client().get("/metrics", headers={"Authorization": sent})
    assert (response.status_code, response["WWW-Authenticate"]) == (401, "Bearer")
    assert "fis_" not in response.text


def test_prometheus_may_call_a_server_by_its_address_over_http(settings):
    settings.SECURE_SSL_REDIRECT = True
    assert Client().get("/metrics", headers=BEARER | {"Host": "web-2:8000"}).status_code == 200
    assert Client().post("/metrics", headers=BEARER).status_code == 405


def test_requests_are_counted_by_pattern_and_never_by_path(world):
    visitor, before = Visitor(world.provider), Scrape()
    Caller(world.provider).read(world.held_unit)
    visitor.get(f"/as/{world.provider.id}/units/{world.held_unit.id}/")
    visitor.get(f"/as/{world.provider.id}/no/such/page/")
    visitor.get("/static/admin/css/base.css")
    visitor.generic("BREW", "/healthz")
    routes = ["/api/v0/controllable_unit/{id}", "/units/{id}/", "none", "static", "/healthz"]
    once = dict.fromkeys([*routes, "/metrics"], 1)
    assert before.growth("fis_http_request_duration_seconds_count", "route").keys() == once.keys()
    assert before.growth(REQUESTS, "route") == once | {"/metrics": 2}
    assert before.growth(REQUESTS, "method").keys() == {"GET", "other"}
    assert Scrape().sum(REQUESTS, route="none", method="GET", status="404")
    assert "/as/" not in Scrape().text


def test_every_route_has_a_plain_label():
    def patterns(resolver, start=""):
        for each in resolver.url_patterns:
            whole = start + str(each.pattern)
            yield from patterns(each, whole) if isinstance(each, URLResolver) else [whole]

    labels = {readable(pattern) for pattern in patterns(get_resolver())}
    assert len(labels) > 100
    assert [label for label in labels if not re.fullmatch(r"[\w/{}.-]+", label)] == []


def test_a_refusal_counts_once_under_its_rule_at_every_door(world):
    unit, before = world.held_unit, Scrape()
    Caller(world.provider).patch(unit, **TOO_SHORT)
    assert before.growth(REFUSALS, "rule") == {"CU-VAL001": 1}
    Visitor(world.provider).submit(f"/units/{unit.id}/edit/", **TOO_SHORT)
    assert before.growth(REFUSALS, "rule") == {"CU-VAL001": 2}
    send(Visitor(world.fiso), page_of(unit), TOO_SHORT)
    assert before.growth(REFUSALS, "rule") == {"CU-VAL001": 3}
    rows = [new_unit(world, name, **TOO_SHORT) for name in "AB"]
    Caller(world.provider).call("POST", "controllable_unit/import", as_csv(rows))
    assert before.growth(REFUSALS, "rule") == {"CU-VAL001": 4}
    bring_in(world.provider, rows)
    Caller(world.provider).get("controllable_unit/0")
    assert before.growth(REFUSALS, "rule") == {"CU-VAL001": 5, "none": 1}


def test_a_rule_that_a_page_only_asks_is_not_counted(world):
    unit = world.held_unit
    assert Caller(world.provider).patch(unit, status="terminated").status_code == 200
    before = Scrape()
    Visitor(world.provider).page(f"/units/{unit.id}/")
    assert before.growth(REFUSALS, "rule") == {}


def test_the_queue_tells_what_is_due_and_for_how_long(world, clock):
    queue.defer(jobs.TASK, wait=timedelta(hours=1), job_id=0)
    queue.defer(jobs.TASK, wait=timedelta(days=9), job_id=0)
    job = jobs.begin(actor_for(world.provider), "import", "A file")
    scrape = Scrape()
    assert scrape.by("fis_queue_length", "queue")["long"] == 1
    assert scrape.sum("fis_queue_scheduled_tasks", queue="long") == 2
    assert (scrape.sum("fis_jobs", state="waiting"), scrape.sum("fis_job_workers")) == (1, 0)

    jobs.give_up(job.id)
    connection.cursor().execute(
        "UPDATE procrastinate_jobs SET status = 'failed' WHERE scheduled_at IS NULL"
    )
    assert Scrape().sum("fis_queue_age_seconds", queue="long") == 0
    clock.move_to(job.queued_at + timedelta(hours=3))
    scrape = Scrape()
    assert scrape.sum("fis_queue_age_seconds", queue="long") == pytest.approx(7200, abs=600)
    assert scrape.sum("fis_queue_failed_tasks", queue="long") == 1
    assert scrape.sum("fis_jobs", state="failed") == 1


def test_a_webhook_that_is_behind_shows_as_lag(world, clock):
    operator = Caller(world.operator)
    assert operator.post("webhook", url="https://receiver.example/hook").status_code == 201
    Caller(world.provider).patch(world.held_unit, name="Boiler")
    clock.move_to(models.Event.objects.latest("id").time + timedelta(hours=2))
    scrape = Scrape()
    assert scrape.sum("fis_webhook_lag_seconds") == pytest.approx(7200, abs=600)
    cursor = models.Webhook.objects.get().last_notification_id
    waiting = models.Notification.objects.filter(party=world.operator, id__gt=cursor)
    assert scrape.sum("fis_webhook_waiting_notifications") == waiting.count() > 0
    assert scrape.sum("fis_webhooks", status="active") == 1


def test_a_reading_that_fails_is_left_out_and_the_rest_are_given(monkeypatch):
    def broken():
        yield connection.cursor().execute("SELECT 1 / 0")

    monkeypatch.setattr(readings, "READERS", [broken, *readings.READERS])
    assert Scrape().by("fis_queue_length", "queue").keys() == {"long", "quick"}


def test_a_full_disk_stops_new_counts_and_no_request(monkeypatch):
    before = Scrape()
    monkeypatch.setattr(folder, "LEAST_FREE_BYTES", 10**30)
    assert Client().put("/healthz").status_code == 405
    assert before.growth(REQUESTS, "method").keys() <= {"GET"}


def test_the_manual_names_the_metrics_that_are_served(settings, tmp_path):
    settings.FIS_BACKUP_DIR = tmp_path
    served = set(re.findall(r"^# TYPE (\w+)", Scrape().text, re.MULTILINE))
    assert {metric.name for metric in kinds.declared} < served
    assert set(re.findall(r"^\| `(fis_\w+)`", MANUAL, re.MULTILINE)) == served
    assert {name.removesuffix("_bucket") for name in re.findall(r"fis_\w+", MANUAL)} == served


def test_the_page_for_the_person_on_duty_has_a_section_for_each_alert():
    alerts = set(re.findall(r"- alert: (\w+)", MANUAL))
    sections = re.findall(r"^## (\w+)", (CHECKOUT / "docs/on-duty.md").read_text(), re.MULTILINE)
    assert alerts
    assert alerts <= set(sections)
