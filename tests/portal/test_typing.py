"""Forms and search read what is typed or pasted as a spreadsheet's cells are read."""

from decimal import Decimal

from flexreg import models
from tests import builders as build
from tests.portal.visiting import Visitor, errors_of, form_values, text_of


def norwegian(party):
    visitor = Visitor(party)
    visitor.defaults["HTTP_ACCEPT_LANGUAGE"] = "nb"
    return visitor


def test_a_norwegian_form_takes_numbers_as_we_print_them_and_refuses_a_doubtful_one(world):
    provider, path = norwegian(world.provider), f"/units/{world.held_unit.id}/edit/"
    refused = provider.submit(path, maximum_available_capacity="3.400")
    assert "tusener og desimaler" in errors_of(refused)["maximum_available_capacity"]

    typed = {"maximum_available_capacity": "3 400", "maximum_duration": "7\xa0200"}
    provider.submit(path, ramp_rate="1,125", name="Pum\u200epe\u202c", **typed)
    unit = models.ControllableUnit.objects.get()
    assert (unit.maximum_available_capacity, unit.maximum_duration) == (3400, 7200)
    assert (unit.ramp_rate, unit.name) == (Decimal("1.125"), "Pumpe")
    assert form_values(provider.page(path))["ramp_rate"] == ["1,125"]


def test_an_english_form_takes_a_comma_for_thousands(world):
    path = f"/units/{world.held_unit.id}/edit/"
    Visitor(world.provider).submit(path, maximum_available_capacity="3,400", ramp_rate="1.125")
    unit = models.ControllableUnit.objects.get()
    assert (unit.maximum_available_capacity, unit.ramp_rate) == (3400, Decimal("1.125"))


def test_a_search_ignores_invisible_marks(world):
    unit = build.edit(world.held_unit, name="Snow melter")
    provider, fiso, gsrn = Visitor(world.provider), Visitor(world.fiso), world.point.business_id
    for typed in ("\u200eSnow\xa0melter", f"\u202a{gsrn[:9]} {gsrn[9:]}\u202c"):
        for path in ("/search/", "/units/"):
            assert unit.name in text_of(provider.page(path, q=typed).table)
        found = fiso.get("/admin/flexreg/controllableunit/", {"q": typed})
        assert list(found.context["cl"].result_list) == [unit]


def test_a_lookup_ignores_invisible_marks(world):
    typed = {
        "accounting_point": f"\u202d{world.point.business_id}\u202c",
        "end_user": f"{world.end_user.entity.business_id}\u200e",
    }
    assert Visitor(world.provider).submit("/units/register/", **typed).status_code == 302
