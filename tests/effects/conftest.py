"""A group that is on the market, for a write to take off it."""

from types import SimpleNamespace

import pytest
from django.utils import timezone

from tests import builders as build
from tests import market_builders as market


@pytest.fixture
def ready(world):
    """It is ready for product types 1 and 2, which `other_operator` buys."""
    unit = build.edit(
        world.held_unit, grid_validation_status="validated", validated_at=timezone.now()
    )
    group, buyer = world.active_group, world.other_operator
    return SimpleNamespace(
        unit=unit,
        group=group,
        buyer=buyer,
        prequalification=market.approve(group)[0],
        qualification=market.qualification(world.provider, buyer, (1, 2, 3)),
        application=market.group_application(group, buyer, (1, 2), "prequalified"),
    )
