"""An operator cuts the membership through which it is using the admin."""

import pytest

from flexreg import models
from tests import builders as build
from tests.admin.visiting import filled, page_of, save


@pytest.fixture
def own(fiso, world):
    """The membership, once it has cut itself."""
    assert fiso.post("/party/", {"party": world.fiso.id}).status_code == 302
    own = models.PartyMembership.objects.get(entity=fiso.person)
    save(fiso, page_of(own), {"scopes": ["read:data"]})
    own.refresh_from_db()
    assert own.scopes == ["read:data"]
    return own


def test_the_same_session_undoes_the_slip(fiso, own):
    save(fiso, page_of(own), {"scopes": ["manage:data"]})

    own.refresh_from_db()
    assert own.scopes == ["manage:data"]


@pytest.mark.parametrize("since", ["picked anew", "cut by another"])
def test_the_cut_binds_otherwise(fiso, own, world, since):
    form = filled(fiso, page_of(own), {"scopes": ["manage:data"]})
    if since == "picked anew":
        fiso.post("/party/", {"party": world.fiso.id})
    else:
        build.edit(own, scopes=["read:data", "read:auth"])

    assert fiso.post(page_of(own), form).status_code == 403
