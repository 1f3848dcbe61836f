"""Following a job, and the exports and bulk actions that become one."""

from io import BytesIO

import pytest
from django.db import connection
from python_calamine import CalamineWorkbook

from flexreg import models
from flexreg.actions import expiry, job_files, jobs, locks
from flexreg.exchange import uploads
from flexreg.portal.home import inbox
from flexreg.portal.parts import bulk, exports, lists
from flexreg.portal.session import PARTY
from tests import builders as build
from tests.exchange.spreadsheets import as_csv, new_unit
from tests.jobs.running import run_queue
from tests.portal.test_imports import upload
from tests.portal.visiting import Visitor, form_values, main_of, text_of

ALL = "/units/status/?scope=all&q=Heater"


@pytest.fixture(autouse=True)
def two_rows_are_many(monkeypatch):
    for module in (bulk, exports, uploads):
        monkeypatch.setattr(module, "QUICK_ROWS", 1)
    monkeypatch.setattr(lists, "MOST_COUNTED", 1)


def held(world, name, provider=None):
    unit = build.unit(world.point, name=name)
    build.contract(unit, provider or world.provider, world.end_user)
    return unit


@pytest.fixture
def units(world):
    held(world, "Heater of the rival", world.rival)
    held(world, "Pump")
    return [held(world, f"Heater {number}") for number in range(3)]


@pytest.fixture
def provider(world):
    return Visitor(world.provider)


def press(visitor, page, label, **typed):
    """Send the form of a button, to its own address."""
    button = next(each for each in page.select("button") if each.text == label)
    form = page.find(id=button["form"]) if button.has_attr("form") else button.find_parent("form")
    fields = {field["name"]: field["value"] for field in form.select("input")}
    if button.has_attr("name"):
        fields[button["name"]] = button.get("value", "")
    return visitor.post(form["action"], fields | typed)


def finished(visitor, response):
    run_queue(jobs.TASK)
    return visitor.page(response.url)


def previewed(visitor, path=ALL, **typed):
    typed = typed or {"status": "inactive"}
    return finished(visitor, visitor.post(path, form_values(visitor.page(path)) | typed))


def inactive():
    return set(models.ControllableUnit.objects.filter(status="inactive"))


def cut_scopes(visitor, scopes):
    build.edit(models.PartyMembership.objects.get(entity=visitor.person), scopes=scopes)


# The shared part


@pytest.fixture
def waiting(world, provider):
    return upload(provider, as_csv([new_unit(world, name) for name in "AB"])).url


def test_a_waiting_job_says_when_no_worker_is_running(provider, waiting):
    assert "No worker is running" in text_of(provider.page(waiting))
    connection.cursor().execute("INSERT INTO procrastinate_workers (last_heartbeat) VALUES (now())")
    shown = text_of(provider.page(waiting))
    assert "No worker is running" not in shown
    assert "It starts when the jobs before it are done." in shown


def test_a_running_job_shows_its_progress_and_an_estimate(provider, waiting, clock):
    started = models.Job.objects.get().queued_at - jobs.LIFE / 24 / 60
    models.Job.objects.update(state="running", started_at=started, done=1000, total=4000)
    with locks.attempt(locks.Space.JOB, models.Job.objects.get().id):
        page = provider.page(waiting)
    assert "Running 1,000 of 4,000 About 3 minutes left." in text_of(page)
    assert (page.progress["value"], page.progress["max"]) == ("1000", "4000")
    assert page.select_one("noscript meta[http-equiv=refresh]")


def test_a_job_whose_worker_has_died_shows_no_stale_progress_or_estimate(provider, waiting, clock):
    started = models.Job.objects.get().queued_at - jobs.LIFE / 24
    models.Job.objects.update(state="running", started_at=started, done=1000, total=4000)
    page = provider.page(waiting)
    assert "Waiting 0 of 4,000 It was interrupted, and starts over shortly." in text_of(page)
    assert page.progress["value"] == "0"


def test_the_poll_has_the_page_loaded_anew_when_the_job_ends(provider, waiting):
    poll = provider.page(waiting).find(id="job-state")["hx-get"]
    assert "HX-Refresh" not in provider.get(poll)
    run_queue(jobs.TASK)
    assert provider.get(poll)["HX-Refresh"] == "true"
    assert "Every row can be stored" in text_of(provider.page(waiting))


def test_cancel_leads_back_and_stores_nothing(provider, waiting):
    run_queue(jobs.TASK)
    provider.post(waiting)
    response = press(provider, provider.page(waiting), "Cancel")
    assert response.url == waiting
    assert "It was cancelled. Nothing was stored." in text_of(finished(provider, response))
    assert not models.ControllableUnit.objects.exists()


def test_a_cancel_that_comes_too_late_says_so(provider, waiting):
    page = provider.page(waiting)
    run_queue(jobs.TASK)
    assert "It has already ended" in text_of(provider.page(press(provider, page, "Cancel").url))


def test_the_list_and_the_pages_are_for_the_author_as_that_party(world, provider, waiting):
    assert provider.page("/jobs/").find(href=waiting).text == "<b>units.csv"
    own = f"/jobs/{models.Job.objects.get().id}/"
    build.member(world.rival, provider.person)
    assert provider.get(f"/as/{world.rival.id}{own}").status_code == 404
    for other in (Visitor(world.provider), Visitor(world.rival), Visitor(world.fiso)):
        assert "You have started no jobs" in text_of(other.page("/jobs/"))
        answers = [other.get(own), other.get(f"{own}?poll=page"), other.post(own)]
        assert [answer.status_code for answer in answers] == [404] * 3
    assert models.Job.objects.get().state == "waiting"


# Exports


def exported(visitor, kind="CSV", **query):
    response = press(visitor, visitor.page("/units/", **query), kind)
    return finished(visitor, response).find("a", string="Download")["href"]


def test_a_large_export_is_the_file_that_its_address_still_gives(provider, units, monkeypatch):
    monkeypatch.setattr(job_files, "PART_BYTES", 100)
    at_once = provider.get("/units/?q=Heater&sort=-name&export=csv")
    assert not models.Job.objects.exists()
    file = provider.get(exported(provider, q="Heater", sort="-name"))
    content = file.getvalue()
    assert content == at_once.getvalue()
    assert (content.count(b"Heater"), b"Pump" in content) == (3, False)
    assert int(file["Content-Length"]) == len(content)
    assert file["Content-Disposition"] == at_once["Content-Disposition"]


def test_a_workbook_is_made_in_the_authors_language(provider, units):
    provider.cookies["django_language"] = "nb"
    response = press(provider, provider.page("/units/"), "Excel")
    run_queue(jobs.TASK)
    file = BytesIO(provider.get(f"{response.url}file/").getvalue())
    rows = CalamineWorkbook.from_filelike(file).get_sheet_by_index(0).to_python()
    assert "Navn" in rows[0]
    assert len(rows) == 5


def test_the_button_gives_a_small_export_at_once(provider, units, monkeypatch):
    monkeypatch.setattr(exports, "QUICK_ROWS", 3)
    response = press(provider, provider.page("/units/", q="Heater"), "CSV")
    assert provider.get(response.url).getvalue().count(b"Heater") == 3
    assert not models.Job.objects.exists()


def test_the_file_is_its_authors_alone_and_is_cleared_after_a_day(world, provider, units, clock):
    address = exported(provider)
    for other in (Visitor(world.provider), Visitor(world.rival), Visitor(world.fiso)):
        assert other.get(address).status_code == 404
    cut_scopes(provider, ["read:auth"])
    assert provider.get(address).status_code == 403
    cut_scopes(provider, ["read:data"])
    assert provider.get(address).status_code == 200

    clock.advance(2)
    expiry.clear()
    assert not models.FilePart.objects.exists()


def test_an_export_is_read_with_the_rights_that_its_author_has_when_it_runs(provider, units):
    press(provider, provider.page("/units/"), "CSV")
    build.remove(models.PartyMembership.objects.get(entity=provider.person))
    run_queue(jobs.TASK)
    assert "revoked" in models.Job.objects.get(state="failed").failure
    assert not models.FilePart.objects.exists()


# Bulk actions


def test_many_rows_are_previewed_by_one_job_and_saved_by_another(provider, units):
    preview = previewed(provider)
    assert "3 units are chosen. The status becomes: Inactive." in text_of(preview)
    assert [link.text for link in preview.select("tbody tr td:first-child")] == [
        unit.name for unit in units
    ]
    saving = press(provider, preview, "Save")
    assert not inactive()
    assert "3 units are saved." in text_of(finished(provider, saving))
    assert inactive() == set(units)
    assert models.Job.objects.values_list("done", "total").latest("id") == (3, 3)


def test_a_form_that_is_sent_twice_is_one_job(provider, units):
    values = form_values(provider.page(ALL)) | {"status": "inactive"}
    first, second = (provider.post(ALL, values) for _click in range(2))
    assert first.url == second.url
    preview = finished(provider, first)
    saving = press(provider, preview, "Save")
    run_queue(jobs.TASK)
    assert press(provider, provider.page(first.url), "Save").url == saving.url
    assert models.Job.objects.count() == 2


def test_a_preview_does_not_use_the_form_up(provider, units):
    form = main_of(press(provider, previewed(provider), "Go back"))
    assert form_values(form)["status"] == ["inactive"]
    again = provider.post(ALL, form_values(form) | {"status": "terminated"})
    assert "The status becomes: Terminated." in text_of(finished(provider, again))


def test_the_job_saves_only_the_rows_that_the_preview_had(world, provider, units):
    saving = press(provider, previewed(provider), "Save")
    held(world, "Heater that came later")
    run_queue(jobs.TASK)
    assert inactive() == set(units)
    assert "3 units are saved." in text_of(provider.page(saving.url))


def test_a_row_that_changes_before_the_job_runs_gives_a_new_preview(provider, units):
    saving = press(provider, previewed(provider), "Save")
    build.edit(units[1], name="Boiler")
    fresh = finished(provider, saving)
    assert "Nothing was saved" in text_of(fresh)
    assert "from “Heater 1” to “Boiler”" in text_of(fresh)
    assert not inactive()
    assert "3 units are saved." in text_of(finished(provider, press(provider, fresh, "Save")))


def test_a_bulk_action_that_is_cancelled_halfway_saves_nothing(provider, units, monkeypatch):
    saving = press(provider, previewed(provider), "Save")
    halfway, progress = [], jobs.Running.progress

    def cancelled_at_two(running, done, total=None):
        if done == 2:
            halfway.extend(inactive())
            jobs.cancel(running.actor, running.job.id)
        progress(running, done, total)

    monkeypatch.setattr(jobs.Running, "progress", cancelled_at_two)
    finished(provider, saving)
    assert (len(halfway), inactive()) == (2, set())


def test_a_bulk_action_needs_the_right_to_write_when_it_runs(provider, units):
    saving = press(provider, previewed(provider), "Save")
    cut_scopes(provider, ["read:data"])
    assert "Failed" in text_of(finished(provider, saving))
    assert not inactive()


def test_a_refused_bulk_action_says_why_and_keeps_what_was_typed(world, provider, units):
    for unit in units:
        build.membership(unit, world.group, end=5)
    path = f"/groups/{world.group.id}/members/end/?scope=all"
    late = f"{build.day(30):%Y-%m-%d}"
    page = previewed(provider, path, valid_to=late)
    assert "No chosen membership lasts beyond this day. Nothing was stored." in text_of(page)
    assert form_values(main_of(press(provider, page, "Back to the form")))["valid_to"] == [late]


def test_many_units_join_a_group_as_the_party_of_their_tab(world, provider, units):
    build.member(world.rival, provider.person)
    tab = f"/as/{world.provider.id}"
    path = f"{tab}/groups/{world.group.id}/add-units/?scope=all"
    preview = previewed(provider, path, valid_to="")
    assert preview.select_one("tbody a")["href"].startswith(f"{tab}/units/")
    done = finished(provider, press(provider, preview, "Add"))
    assert done.find("a", string="Continue")["href"] == f"{tab}/groups/{world.group.id}/"
    assert models.Membership.objects.count() == 4


def test_a_program_that_sends_the_fields_alone_is_answered_at_once(provider, units):
    assert provider.post(ALL, {"status": "inactive", "confirmed": ""}).url == "/units/"
    assert inactive() == set(units)


def test_a_long_inbox_is_acknowledged_by_a_job(provider, units, monkeypatch):
    monkeypatch.setattr(inbox, "BATCH", 1)
    unread = models.Notification.objects.filter(acknowledged=False)
    before = unread.count()
    response = press(provider, provider.page("/inbox/"), "Acknowledge all")
    assert unread.count() == before
    done = finished(provider, response)
    assert f"{before - unread.count()} messages are acknowledged." in text_of(done)
    assert done.find("a", string="Continue")["href"] == "/inbox/"
    assert not unread.filter(party=provider.session[PARTY]).exists()
