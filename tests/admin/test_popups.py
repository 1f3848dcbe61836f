"""Adding and changing a reference's record in a window of its own."""

import json

from bs4 import BeautifulSoup

from flexreg import models
from flexreg.admin.display import address
from tests import builders as build
from tests.admin.visiting import filled, page_of
from tests.portal.visiting import Visitor

POPUP = "?_to_field=id&_popup=1"


def told_to_opener(response):
    script = BeautifulSoup(response.content, "html.parser").script
    return json.loads(script["data-popup-response"])


def test_a_record_added_in_a_popup_is_stored_once_and_handed_to_the_opener(world):
    fiso, path = Visitor(world.fiso), address(models.GridArea, "add") + POPUP
    values = filled(fiso, path, {"name": "Coast", "business_id": build.eic_y()})
    answers = [fiso.post(path, values, follow=True) for _click in range(2)]
    area = models.GridArea.objects.get()
    assert [told_to_opener(each)["value"] for each in answers] == [str(area.id)] * 2


def test_a_record_changed_in_a_popup_is_stored_and_only_its_browser_is_told(world):
    fiso, path = Visitor(world.fiso), page_of(world.area) + POPUP
    closing = fiso.post(path, filled(fiso, path, {"name": "Coast"})).url
    assert models.GridArea.objects.get().name == "Coast"
    assert told_to_opener(fiso.get(closing))["action"] == "change"
    assert Visitor(world.fiso).get(closing).status_code == 404
