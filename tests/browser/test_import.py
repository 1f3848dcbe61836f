"""A file is uploaded, followed as a job, mended and confirmed, or cancelled."""

import pytest

from flexreg import models
from flexreg.actions import jobs, locks
from flexreg.exchange import uploads
from tests.exchange.spreadsheets import as_xlsx, new_unit
from tests.jobs.running import run_queue


@pytest.fixture(autouse=True)
def every_file_waits_for_a_worker(monkeypatch, settings):
    """The test is that worker, so it decides when a job runs."""
    monkeypatch.setattr(uploads, "QUICK_ROWS", 0)
    settings.FIS_EXPECTS_WORKER = True


def work():
    assert run_queue(jobs.TASK)


def upload(person, rows):
    file = {"name": "units.xlsx", "mimeType": "application/octet-stream", "buffer": as_xlsx(rows)}
    person.main.get_by_label("Spreadsheet", exact=True).set_input_files(file)
    person.click("Check the file")


def test_a_provider_reads_the_errors_mends_the_file_and_confirms(browse, world):
    rows = [new_unit(world, name) for name in ("Heater", "Pump")]
    slips = {"accounting_point": int(world.point.business_id), "valid_from": "03/04/2027"}
    provider = browse(world.provider)
    provider.open("Units")
    provider.click("Import a spreadsheet")
    upload(provider, [rows[0], rows[1] | slips])
    work()
    provider.sees("Excel has stored this id as a number")
    provider.sees("could be two different days")

    provider.click("Upload another file")
    upload(provider, rows)
    work()
    provider.sees("Every row can be stored")
    provider.click("Confirm the import")
    work()
    provider.sees("The whole file is stored")
    provider.click("See the units")
    provider.sees("Pump")


@pytest.mark.parametrize("has_scripts", [True, False])
def test_an_import_is_found_again_in_a_new_tab_followed_and_cancelled(browse, world, has_scripts):
    provider = browse(world.provider, java_script_enabled=has_scripts)
    provider.page.goto("/import/")
    upload(provider, [new_unit(world, name) for name in ("Heater", "Pump")])
    provider.sees("No worker is running")

    closed, provider.page = provider.page, provider.page.context.new_page()
    closed.close()
    work()
    provider.page.goto("/")
    provider.page.locator("header summary").click()
    provider.open("Your jobs")
    provider.click("units.xlsx", "Confirm the import")
    provider.sees("0 of 2")

    waiting = models.Job.objects.filter(state="waiting")
    with locks.attempt(locks.Space.JOB, waiting.get().id):
        waiting.update(state="running", done=1)
        provider.sees("1 of 2")
    provider.click("Cancel")
    work()
    provider.sees("It was cancelled. Nothing was stored.")
    assert not models.ControllableUnit.objects.exists()
