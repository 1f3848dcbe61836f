"""How scopes cover and narrow one another."""

from itertools import product

import pytest

from flexreg.access.scopes import covers, intersect
from flexreg.models.parties import STORABLE_SCOPES


@pytest.mark.parametrize(
    ("held", "needed"),
    [
        ("read:data", "read:data"),
        ("read:data", "read:data:party"),
        ("use:data", "read:data:party"),
        ("manage:data", "use:data:entity:lookup"),
    ],
)
def test_a_scope_covers_lower_verbs_and_longer_paths(held, needed):
    assert covers(["read:auth", held], needed)


@pytest.mark.parametrize(
    ("held", "needed"),
    [
        ("read:data", "use:data"),
        ("use:data", "manage:data:party"),
        ("manage:auth", "read:data"),
        ("use:data:entity:lookup", "read:data:entity"),
        ("manage:data:entity", "read:data:entity_client"),
        ("manage:data:party_membership", "read:data:party_membership_history"),
    ],
)
def test_a_scope_covers_no_higher_verb_and_no_other_path(held, needed):
    assert not covers([held], needed)


@pytest.mark.parametrize(
    ("ours", "theirs", "shared"),
    [
        ("manage:data", "read:data", "read:data"),
        ("read:data", "manage:data:entity_client", "read:data:entity_client"),
        (
            "use:data",
            "read:data manage:data:party_membership",
            "read:data use:data:party_membership",
        ),
        ("manage:data", "manage:auth", ""),
        ("manage:data:entity", "manage:data:entity_client", ""),
    ],
)
def test_an_intersection_takes_the_longer_path_and_the_lower_verb(ours, theirs, shared):
    assert intersect(ours.split(), theirs.split()) == tuple(shared.split())
    assert intersect(theirs.split(), ours.split()) == tuple(shared.split())


def test_an_intersection_drops_only_exact_duplicates_and_sorts_by_path_then_verb():
    shared = intersect(
        ["manage:data", "use:data", "manage:auth"], ["manage:data", "read:data", "use:auth"]
    )

    assert shared == ("use:auth", "read:data", "use:data", "manage:data")


def test_an_intersection_covers_just_what_both_sides_cover():
    for ours, theirs, needed in product(STORABLE_SCOPES, repeat=3):
        both = covers([ours], needed) and covers([theirs], needed)
        assert covers(intersect([ours], [theirs]), needed) == both
