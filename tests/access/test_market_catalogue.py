"""Who gets in to the market resources at all, and who reads and writes what is bought."""

import pytest

from flexreg import models
from tests import market_builders as market
from tests.calling import Caller, ok, refusal
from tests.market_cases import CASES, body_of, resource_of, thread_of

PURCHASES = "system_operator_product_type"
BYSTANDERS = ["balance_party", "end_user", "supplier", "market_operator", "third_party"]
CATALOGUE = [
    ("manual_congestion", "Manual Congestion", "congestion management", "LongFlex, ShortFlex"),
    ("automatic_congestion", "Automatic Congestion", "congestion management", "MaxUsage"),
    ("automatic_voltage", "Automatic Voltage", "voltage control", ""),
    ("manual_voltage", "Manual Voltage", "voltage control", ""),
    ("automatic_fast_frequency", "Fast Frequency", "balancing", "FFR Profil, FFR Flex"),
    ("automatic_frequency_containment", "Frequency Containment", "balancing", "FCR-N, FCR-D"),
    ("automatic_frequency_restoration", "Automatic Frequency Restoration", "balancing", "aFRR CM"),
    (
        "manual_frequency_restoration",
        "Manual Frequency Restoration",
        "balancing",
        "mFRR EAM, mFRR CM",
    ),
    (
        "manual_frequency_restoration_disruption",
        "Frequency Restoration Disruption",
        "balancing",
        "mFRR-D",
    ),
]


@pytest.mark.proves("PT-COM001")
def test_every_market_party_reads_the_catalogue_and_nobody_edits_it(world):
    fields = ("id", "business_id", "name", "service", "products")
    expected = [
        dict(zip(fields, (number, *row), strict=True)) for number, row in enumerate(CATALOGUE, 1)
    ]
    for name in ["fiso", "operator", "provider", *BYSTANDERS]:
        assert Caller(getattr(world, name)).rows("product_type") == expected

    fiso = Caller(world.fiso)
    assert refusal(Caller(world.organisation).get("product_type")) == 403
    assert refusal(fiso.patch("product_type/1", name="Renamed")) == 405
    assert refusal(fiso.post("product_type", name="New")) == 405
    assert refusal(fiso.get("product_type_history")) == 404


def test_outsiders_are_turned_away_from_the_market_and_its_messages(world):
    kinds = [
        models.Purchase,
        models.GroupApplication,
        *models.THREADS,
        *models.THREADS.values(),
    ]
    paths = [resource_of(kind) + suffix for kind in kinds for suffix in ("", "_history")]
    callers = [Caller(None), Caller(world.provider.entity), Caller(world.organisation)]

    for path in [*paths, "product_type", "event", "notification"]:
        assert [refusal(caller.get(path)) for caller in callers] == [401, 403, 403], path


def test_bystanders_list_no_cases_or_comments_and_write_none(world):
    cases = [build(world) for kind, build in CASES.items() if kind != "SOPT"]
    comments = [
        market.comment(case, world.operator, shared=True)
        for case in cases
        if type(case) in models.THREADS
    ]

    for name in BYSTANDERS:
        caller = Caller(getattr(world, name))
        for row in [*cases, *comments]:
            assert caller.rows(resource_of(row)) == []
            assert caller.rows(f"{resource_of(row)}_history") == []
            assert refusal(caller.post(resource_of(row), **body_of(row))) == 403


def test_only_suspensions_can_be_deleted(world):
    fiso = Caller(world.fiso)
    kept = [CASES[kind](world) for kind in ("SOPT", "SPPA", "SPGGP", "SPGPA")]

    assert [refusal(fiso.delete(row)) for row in kept] == [405] * 4
    assert refusal(fiso.delete(f"{thread_of(kept[1])}/1")) == 405


@pytest.mark.proves("SOPT-COM001", "SOPT-COM002")
def test_every_market_party_reads_purchases_and_their_history(world):
    purchase = market.decide(market.purchase(world.operator), "inactive")

    for name in ["fiso", "other_operator", "provider", *BYSTANDERS]:
        caller = Caller(getattr(world, name))
        assert caller.sees(purchase)
        assert [row["status"] for row in caller.versions(purchase)] == ["active", "inactive"]
    assert refusal(Caller(world.organisation).read(purchase)) == 403
    assert refusal(Caller(world.organisation).get(f"{PURCHASES}_history")) == 403


@pytest.mark.parametrize(
    ("writer", "outsider"),
    [
        pytest.param("operator", "other_operator", marks=pytest.mark.proves("SOPT-SO001")),
        pytest.param("fiso", "provider", marks=pytest.mark.proves("SOPT-FISO001")),
    ],
)
def test_purchase_is_written_by_its_operator_and_fiso_alone(world, writer, outsider):
    writer, outsider = Caller(getattr(world, writer)), Caller(getattr(world, outsider))
    body = {"system_operator_id": world.operator.id, "product_type_id": 3}

    assert refusal(outsider.post(PURCHASES, **body)) == 403
    created = ok(writer.post(PURCHASES, **body))
    path = f"{PURCHASES}/{created['id']}"

    assert created["status"] == "active"
    assert refusal(outsider.patch(path, status="active")) == 403
    for status in ("inactive", "active"):
        assert ok(writer.patch(path, status=status))["status"] == status


def test_purchase_names_an_operator_and_a_product_type_once(world):
    market.decide(market.purchase(world.operator), "inactive")
    fiso = Caller(world.fiso)

    def buy(party, product_type, **more):
        body = {"system_operator_id": party.id, "product_type_id": product_type}
        return refusal(fiso.post(PURCHASES, **body, **more))

    assert buy(world.operator, 1) == 409
    assert buy(world.operator, 10) == 409
    assert buy(world.provider, 2) == 409
    assert buy(world.operator, 2, status="active") == 403
    assert refusal(Caller(world.operator).post(PURCHASES, product_type_id=2)) == 400
