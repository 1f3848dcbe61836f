"""The crawl of `test_every_form.py` fails for a form that goes round the mechanism."""

import pytest

from tests.saving import detours
from tests.saving.crawling import Crawl
from tests.saving.furnishing import Member
from tests.saving.proving import faults_in
from tests.saving.routes import left_out

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.urls(detours.__name__)]

OVERWRITES = "overwrites a change to service_providing_group that it never showed"
FAULTS = {
    "sound": [],
    "no_ticket": [
        "sent twice, writes {'event +': 1, 'service_providing_group +': 1,",
        "sent to the other party's address, acts as the other party",
    ],
    "party_of_the_session": [
        "sent after a change of party, acts as the other party",
        "sent to the other party's address, acts as the other party",
    ],
    "no_redirect": ["could not be saved", "takes a POST, and no form for it was saved"],
    "nothing_bound": [OVERWRITES],
    "version_ignored": [OVERWRITES],
    "version_ignored_until_the_preview": [OVERWRITES],
    "careless_page": [
        "has a password that would be kept: pin",
        "leaves its tab's party: /groups/",
    ],
    "form_never_shown": ["takes a POST, and no form for it was saved"],
    "no_form": ["is never reached"],
}


@pytest.mark.parametrize("view", [view.__name__ for view in detours.VIEWS])
def test_the_crawl_finds_just_what_is_wrong_with_a_view(world, view):
    route, member = f"/{view}/<int:id>/", Member(world.provider)
    start = f"{member.tab}/{view}/{world.group.id}/"
    crawl = Crawl(member, samples={}, routes=[route], starts=[start])
    faults = [*faults_in(crawl), *left_out([route], [crawl])]
    assert len(faults) == len(FAULTS[view]), faults
    for fault, expected in zip(faults, FAULTS[view], strict=True):
        assert fault.startswith(f"{route} {expected}")
