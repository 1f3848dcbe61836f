"""A file with errors is uploaded, mended and confirmed."""

from flexreg.exchange import uploads
from tests.exchange.spreadsheets import as_xlsx, new_unit


def upload(person, rows):
    file = {"name": "units.xlsx", "mimeType": "application/octet-stream", "buffer": as_xlsx(rows)}
    person.main.get_by_label("Spreadsheet", exact=True).set_input_files(file)
    person.click("Check the file")


def test_a_provider_reads_the_errors_mends_the_file_and_confirms(browse, world, monkeypatch):
    # In the background, so that the page has to follow it.
    monkeypatch.setattr(uploads, "QUICK_ROWS", 0)
    rows = [new_unit(world, name) for name in ("Heater", "Pump")]
    slips = {"accounting_point": int(world.point.business_id), "valid_from": "03/04/2027"}
    provider = browse(world.provider)
    provider.open("Units")
    provider.click("Import a spreadsheet")
    upload(provider, [rows[0], rows[1] | slips])
    provider.sees("Excel has stored this id as a number")
    provider.sees("could be two different days")

    provider.click("Upload another file")
    upload(provider, rows)
    provider.sees("Every row can be stored")
    provider.click("Confirm the import")
    provider.sees("The whole file is stored")
    provider.click("See the units")
    provider.sees("Pump")
