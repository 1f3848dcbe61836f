"""Two temporary tables: `plan`, with each unit's whole life, and `pool`, with the groups.

A unit's number is `n`. Its records in each table have the id `n` plus that table's offset.
"""

from random import Random
from typing import Any

from flexreg.demo import cast, inventions
from flexreg.demo.nation.companies import Companies
from flexreg.demo.player import Calendar
from flexreg.exchange.snapshot.staging import execute

LARGEST_GROUP = 50_000
SAMPLES = 200


def chance(name: str) -> str:
    """A number from 0 up to 1, which depends only on the unit, the name and the seed."""
    salt = int.from_bytes(name.encode()[:4])
    return f"((hashint8extended(n, %(seed)s + {salt}) & 1073741823) / 1073741824.0::float8)"


def pick(values: str, fraction: str) -> str:
    return f"({values})[1 + floor({fraction} * cardinality({values}))]"


def day(offset: str) -> str:
    return f"((%(today)s::date + {offset})::timestamp AT TIME ZONE 'Europe/Oslo')"


def uuid(name: str) -> str:
    digest = f"md5('{name}' || %(seed)s || '/' || n)"
    return f"overlay(overlay({digest} placing '4' from 13) placing '8' from 17)::uuid::text"


def _tail(name: str) -> str:
    return pick("%(tail)s::bigint[]", f"{chance(name)} ^ 2.5")


# Days count from today. Units are registered at an even pace, and all is over three weeks ago.
_PLAN = f"""
    CREATE TEMPORARY TABLE plan AS
    WITH drawn AS MATERIALIZED (
        SELECT n, (-1200 + n * 1170 / %(units)s)::int AS born,
            {pick("%(areas)s::bigint[]", chance("area") + " ^ 3")} AS area,
            {pick("%(suppliers)s::bigint[]", chance("supplier") + " ^ 2")} AS supplier,
            CASE WHEN {chance("size")} < 0.4 THEN %(largest)s ELSE {_tail("tail")} END AS provider,
            CASE WHEN {chance("gone")} < 0.1 THEN %(former)s ELSE {_tail("rival")} END AS rival,
            floor({chance("kind")} * {SAMPLES}) AS sample,
            {pick("%(streets)s::text[]", chance("street"))} || ' '
                || 1 + floor({chance("house")} * 120) AS address,
            {chance("switch")} AS switch_draw, {chance("when")} AS when_draw,
            {chance("verdict")} AS verdict_draw, {chance("move")} < 0.002 AS has_moved,
            {chance("group")} < 0.75 AS is_member
        FROM generate_series(1::bigint, %(units)s) n
    ), timed AS (
        SELECT *, CASE WHEN switch_draw < 0.215 AND born < -90 AND rival <> provider
            THEN (born + 30 + when_draw * (-60 - born))::int END AS switched
        FROM drawn
    )
    SELECT n, area, supplier, provider, has_moved, price_area AS zone,
        system_operator_id AS operator, sample.name || ', ' || address AS name, sample.direction,
        sample.kilowatts, sample.part, sample.details,
        CASE WHEN switched IS NULL THEN provider ELSE rival END AS first_provider,
        CASE WHEN verdict_draw < 0.003 THEN 'pending'
            WHEN verdict_draw < 0.005 THEN 'incomplete_information' ELSE 'validated' END AS verdict,
        {day("born")} AS first_day, {day("switched")} AS switch_day,
        {day("born")} + office_hour AS created,
        {day("switched - 20")} + office_hour AS switch_made,
        {day("coalesce(switched, born) + 3")} AS member_from,
        {day("coalesce(switched, born) + 3")} + office_hour AS joined,
        switched IS NOT NULL AND when_draw < 0.5 AS is_renamed,
        CASE WHEN is_member THEN (
            row_number() OVER (PARTITION BY is_member, provider, price_area ORDER BY n) - 1
        ) / {LARGEST_GROUP} END AS pool_number
    FROM timed
    JOIN metering_grid_area_price_area zone ON zone.metering_grid_area_id = area
    JOIN metering_grid_area_system_operator operator ON operator.metering_grid_area_id = area
    JOIN unnest(
        %(names)s::text[], %(directions)s::text[], %(kilowatts)s::numeric[],
        %(parts)s::text[], %(details)s::text[]
    ) WITH ORDINALITY sample (name, direction, kilowatts, part, details, number)
        ON sample.number = timed.sample + 1,
    LATERAL (SELECT interval '8 hours' + n * interval '8 hours' / %(units)s AS office_hour) hour
    ORDER BY n
"""
_POOL = """
    CREATE TEMPORARY TABLE pool AS
    SELECT row_number() OVER (ORDER BY provider, zone, pool_number) AS n,
        provider, zone, pool_number, min(joined) - interval '1 hour' AS created,
        array_agg(DISTINCT operator) AS operators
    FROM plan WHERE pool_number IS NOT NULL GROUP BY provider, zone, pool_number
"""


def make_plans(units: int, seed: int, calendar: Calendar, companies: Companies) -> dict[str, Any]:
    """Returns the parameters that the SQL of this package takes."""
    random = Random(seed)
    kinds = inventions.EQUIPMENT
    samples = random.choices(kinds, [kind.share for kind in kinds], k=SAMPLES)
    largest, *tail, former = companies.providers
    parameters = {
        "units": units,
        "seed": random.getrandbits(60),
        "today": calendar.today,
        "largest": largest,
        "tail": tail,
        "former": former,
        "areas": companies.areas,
        "suppliers": [each.party_id for each in cast.SUPPLIERS],
        "buyer": cast.TRANSMISSION.party_id,
        "streets": [
            start + end for start in inventions.NAME_STARTS for end in inventions.STREET_ENDS
        ],
        "people": [inventions.person_name(random) for _sample in samples],
        "names": [kind.name for kind in samples],
        "directions": [kind.direction for kind in samples],
        "kilowatts": [random.choice(kind.kilowatts) for kind in samples],
        "parts": [kind.parts[0][0] for kind in samples],
        "details": [f"Model: {kind.parts[0][1]}" for kind in samples],
    }
    execute(_PLAN, parameters)
    execute(_POOL)
    execute("ANALYZE plan, pool")
    return parameters
