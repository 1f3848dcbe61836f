"""Upload, preview and confirm, in the portal and in the admin."""

from django.core.files.uploadedfile import SimpleUploadedFile

from flexreg import models
from flexreg.actions import expiry
from tests import builders as build
from tests.exchange.spreadsheets import as_csv, as_xlsx, new_unit, on
from tests.portal.visiting import Visitor, errors_of, main_of, text_of


def upload(visitor, content, path="/import/"):
    return visitor.post(path, {"file": SimpleUploadedFile("<b>units.csv", content)})


def test_nothing_is_stored_until_the_preview_is_confirmed(world):
    provider = Visitor(world.provider)
    address = upload(provider, as_csv([new_unit(world, Colour="red")])).url
    preview = text_of(provider.page(address))
    assert "To be created 1" in preview
    assert "ignored: Colour" in preview
    assert not models.ControllableUnit.objects.exists()

    provider.post(address)
    assert "The whole file is stored." in text_of(provider.page(address))
    assert models.ControllableUnit.objects.count() == 1
    assert models.Upload.objects.get().content is None


def test_confirming_checks_everything_again(world, clock):
    provider = Visitor(world.provider)
    address = upload(provider, as_csv([new_unit(world, group=world.group.name)])).url
    build.edit(world.group, name="Renamed")
    provider.post(address)
    assert "You have no group with this name." in text_of(provider.page(address))
    assert not models.ControllableUnit.objects.exists()


def test_refusals_are_listed_and_downloaded_as_text(world):
    provider = Visitor(world.provider)
    address = upload(provider, as_csv([new_unit(world, ramp_rate="<i>=1")])).url
    page = provider.page(address)
    assert text_of(page.select_one("[aria-label='Refused rows'] tbody tr")).startswith(
        "2 ramp_rate “<i>=1”"
    )
    assert not page.select("button.primary")
    assert b"2,ramp_rate," in provider.get(f"{address}?export=csv").getvalue()


def test_an_unreadable_file_is_a_form_error(world):
    assert "no row of column names" in errors_of(upload(Visitor(world.provider), b"a,b"))["file"]


def test_an_upload_is_its_senders_alone_and_lasts_a_day(world, clock):
    provider = Visitor(world.provider)
    address = upload(provider, as_csv([new_unit(world)])).url
    for other in (Visitor(world.provider), Visitor(world.rival)):
        assert other.get(address).status_code == other.post(address).status_code == 404

    clock.advance(2)
    expiry.clear()
    assert not models.Upload.objects.exists()


def test_an_export_of_the_list_imports_as_nothing_changed(world):
    build.edit(world.active_group, name="Pool, east")
    provider = Visitor(world.provider)
    for language in ("en", "nb"):
        export = provider.get("/units/?export=csv", headers={"Accept-Language": language})
        address = upload(provider, export.getvalue()).url
        assert "Nothing changed" in text_of(provider.page(address))


def test_fiso_loads_grid_data_in_the_admin(world):
    fiso = Visitor(world.fiso)
    row = {"point": f"'{build.gs1(18)}", "area": world.area.business_id, "valid_from": on(0)}
    address = upload(fiso, as_csv([row]), "/admin/grid/").url
    assert b"To be created" in fiso.get(address).content
    assert not models.AccountingPoint.objects.exists()

    fiso.post(address)
    assert models.PointArea.objects.get().area == world.area


def test_a_report_is_read_in_the_readers_language_and_quotes_the_file(world):
    provider = Visitor(world.provider)
    rows = [new_unit(world, "A", Rampehastighet="fast"), new_unit(world, "B", valid_from=on(-99))]
    norwegian = {"headers": {"Accept-Language": "nb"}}
    in_english = upload(provider, as_xlsx(rows)).url
    file = SimpleUploadedFile("units.xlsx", as_xlsx(rows))
    in_norwegian = provider.post("/import/", {"file": file}, **norwegian).url

    def tables(address, **how):
        return [text_of(table) for table in main_of(provider.get(address, **how)).select("table")]

    assert "Sheet1 2 Rampehastighet «fast» er ikke et tall" in tables(in_english, **norwegian)[-1]
    assert tables(in_english, **norwegian) == tables(in_norwegian, **norwegian)
    assert tables(in_norwegian) == tables(in_english)


def test_warnings_are_shown_and_downloaded_and_stop_nothing(world):
    provider = Visitor(world.provider)
    address = upload(provider, b"Left,over\n" + as_csv([new_unit(world)])).url
    page = provider.page(address)
    assert "are not read: 1." in text_of(page.select_one("[aria-label=Warnings]"))
    assert page.select("button.primary")
    assert b"are not read: 1." in provider.get(f"{address}?export=csv&warnings").getvalue()
