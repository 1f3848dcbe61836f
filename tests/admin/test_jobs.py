"""FISO sees everyone's jobs and the queue's own tasks, and can cancel and retry."""

import pytest

from flexreg import models
from flexreg.actions import jobs, termination
from flexreg.exchange import uploads
from tests import builders as build
from tests.actions.test_termination import contract_of
from tests.admin.visiting import page_of
from tests.exchange.spreadsheets import as_csv, new_unit, on
from tests.jobs.running import fail_a_task, queued, run_queue
from tests.portal.test_imports import upload
from tests.portal.test_jobs import press
from tests.portal.visiting import Visitor, text_of

JOBS = "/admin/jobs/"


@pytest.fixture
def job(world, monkeypatch):
    monkeypatch.setattr(uploads, "QUICK_ROWS", 0)
    upload(Visitor(world.provider), as_csv([new_unit(world)]))
    return models.Job.objects.get()


@pytest.fixture
def failed_task(db):
    return fail_a_task(lock="kari@example.org", timestamp="kari@example.org")


def state():
    return models.Job.objects.get().state


def test_fiso_sees_a_partys_job_and_cancels_it(world, fiso, job):
    assert fiso.page("/admin/").find(href=JOBS)
    page = fiso.page(JOBS)
    assert f"<b>units.csv {world.provider.name}" in text_of(page.find(id="jobs"))
    assert "No worker is running" in text_of(page)
    assert press(fiso, page, "Cancel").url == JOBS
    assert state() == "cancelled"
    assert not fiso.page(JOBS).find(id="jobs")


def test_a_failed_job_is_tried_again_as_its_author(fiso, job):
    jobs.give_up(job.id)
    run_queue(jobs.TASK)
    assert "The register could not finish this." in text_of(fiso.page(JOBS))
    press(fiso, fiso.page(f"{JOBS}{job.id}/"), "Try again")
    run_queue(jobs.TASK)
    assert state() == "done"
    assert models.Upload.objects.get().report["created"] == 1


def test_a_failed_task_is_shown_without_its_arguments_and_tried_again(fiso, failed_task):
    page = fiso.page(JOBS)
    assert f"clear_expired {failed_task} Failed" in text_of(page)
    assert "kari" not in str(page)
    press(fiso, page, "Try again")
    assert queued("clear_expired").get().id == failed_task
    again = fiso.post(f"{JOBS}tasks/{failed_task}/retry/", follow=True)
    assert "Only a task that has failed" in text_of(again)


def test_a_reader_sees_the_jobs_and_changes_nothing(world, job, failed_task):
    reader = Visitor(world.fiso, ["read:data"])
    page = reader.page(JOBS)
    assert page.find(id="jobs")
    assert not page.select("button")
    reader.post(f"{JOBS}{job.id}/")
    reader.post(f"{JOBS}tasks/{failed_task}/retry/")
    assert state() == "waiting"
    assert not queued("clear_expired").exists()


def test_nobody_else_sees_them(world, job, failed_task):
    for other in (Visitor(world.provider), Visitor(world.fiso, ["manage:auth"])):
        assert other.get(JOBS).status_code == 403
        assert other.get(f"{JOBS}{job.id}/").status_code in (403, 404)
        other.post(f"{JOBS}{job.id}/")
        other.post(f"{JOBS}tasks/{failed_task}/retry/")
    assert state() == "waiting"
    assert not queued("clear_expired").exists()


def test_a_grid_load_is_followed_and_found_again_when_it_is_done(world, fiso, monkeypatch):
    monkeypatch.setattr(uploads, "QUICK_ROWS", 0)
    row = {"point": f"'{build.gs1(18)}", "area": world.area.business_id, "valid_from": on(0)}
    address = upload(fiso, as_csv([row]), "/admin/grid/").url
    assert "Checking the rows Waiting" in text_of(fiso.page(address))
    run_queue(jobs.TASK)
    own = fiso.page(JOBS).find("a", string="<b>units.csv")["href"]
    assert fiso.page(own).find("a", string="See the outcome")["href"] == address
    assert "Every row can be stored" in text_of(fiso.page(address))


def test_a_providers_page_follows_its_termination(world, fiso, monkeypatch):
    monkeypatch.setattr(termination, "STEP", 1)
    for _unit in range(3):
        contract_of(world, world.provider)
    here, there = page_of(world.provider), page_of(world.provider, "terminate")
    page = fiso.page(fiso.submit(there).url)
    assert "Ending its contracts, unit by unit Waiting" in text_of(page)
    assert not page.select("meta[http-equiv=refresh]")

    assert press(fiso, page, "Cancel").url == here
    assert "some of its contracts may not have ended" in text_of(fiso.page(here))
    fiso.submit(there)
    run_queue(jobs.TASK)
    assert not fiso.page(here).select(".job")
    assert not models.Contract.objects.filter(valid_to=None).exists()
