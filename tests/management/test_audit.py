"""`fis audit` finds each kind of damage, and the database resists doing it."""

import io

import pytest
from django.apps import apps
from django.core.management import CommandError, call_command
from django.db import IntegrityError, connection, transaction

from flexreg import models
from flexreg.exchange import snapshot
from flexreg.projections.keeping import PROJECTIONS
from tests import builders as build
from tests.api.full_register import fill
from tests.exchange.snapshots import encode, small_register

FIRST_VERSION = "WHERE history_id = {unit}"
DAMAGE = {
    "controllable_unit_service_provider: periods overlap": """
        ALTER TABLE controllable_unit_service_provider DROP CONSTRAINT contract_timeline;
        UPDATE controllable_unit_service_provider SET valid_to = NULL""",
    "controllable_unit: record time has a gap": f"""
        UPDATE controllable_unit_history SET replaced_at = replaced_at - interval '1 microsecond'
        {FIRST_VERSION}""",
    "controllable_unit: versions overlap in record time": f"""
        UPDATE controllable_unit_history SET replaced_at = replaced_at + interval '1 microsecond'
        {FIRST_VERSION}""",
    "technical_resource: the row differs": "UPDATE technical_resource SET details = 'Forged'",
    "party: the row differs": "DELETE FROM party_history",
    "sight: the derived rows": "UPDATE sight SET periods = '{{(,)}}'",
    "reach: the derived rows": "DELETE FROM reach",
    "unit_name: the derived rows": "DELETE FROM unit_name",
    "member_balance: the derived rows": "INSERT INTO member_balance"
    " (unit_id, group_id, party_id, periods) VALUES ({unit}, 1, 1, '{{}}')",
    "live_member: the derived rows": "INSERT INTO live_member"
    " (unit_id, group_id, operator_id, periods, for_sale) VALUES ({unit}, 1, 1, '{{}}', '{{}}')",
    "unit_notice: the derived rows": "DELETE FROM unit_notice",
    "usable_member: the derived rows": "INSERT INTO usable_member"
    " (unit_id, group_id, periods, regulation_direction, maximum_available_capacity)"
    " VALUES ({unit}, 1, '{{}}', 'up', 1)",
}


def execute(sql):
    connection.check_constraints()
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(sql)
        return cursor.fetchall() if cursor.description else None


def audited(*arguments):
    call_command("audit", *arguments, stdout=(output := io.StringIO()))
    return output.getvalue()


def test_a_register_with_one_of_everything_is_sound(db, clock):
    fill()
    assert audited().endswith("The register is sound.\n")


def test_an_audit_says_what_it_counted(db, tmp_path):
    (tmp_path / "small.jsonl").write_bytes(encode(small_register()))
    snapshot.load(tmp_path / "small.jsonl")

    assert audited().splitlines() == [
        "Checked 10 records and 16 versions. Parties: 3. Units: 1.",
        "The register is sound.",
    ]
    assert "1 3 controllable_unit " in " ".join(audited("-v2").split())


def test_an_empty_register_is_not_called_sound(db):
    with pytest.raises(CommandError, match="no register here"):
        audited()


@pytest.mark.parametrize("finding", DAMAGE)
def test_damage_is_found(world, finding):
    build.contract(world.held_unit, world.rival, world.end_user, start=20)
    execute("DROP FUNCTION keep_the_past CASCADE")
    execute(DAMAGE[finding].format(unit=world.held_unit.id))
    with pytest.raises(CommandError, match="damaged"):
        call_command("audit", stdout=(output := io.StringIO()))
    assert finding in output.getvalue()


def test_every_derived_table_is_among_the_damaged():
    damaged = {finding.partition(":")[0] for finding in DAMAGE if "derived" in finding}
    assert damaged == {projection.table for projection in PROJECTIONS}


def test_drifted_data_can_be_mended(world):
    unit = world.held_unit
    models.Sight.objects.filter(unit_id=unit.id).delete()
    mended, _counted, verdict = audited("--mend-derived").splitlines()
    assert (mended, verdict) == ("Units whose derived data was mended: 1", "The register is sound.")


@pytest.mark.parametrize(
    "forgery",
    [
        "UPDATE controllable_unit_history SET name = 'Forged' WHERE replaced_at IS NOT NULL",
        "UPDATE controllable_unit_history SET name = 'Forged' WHERE replaced_at IS NULL",
        "UPDATE controllable_unit_history SET replaced_at = NULL, replaced_by = NULL",
        "DELETE FROM controllable_unit_history WHERE replaced_at IS NOT NULL",
        "UPDATE event SET time = now()",
        "DELETE FROM event",
        "SET LOCAL fis.disposable = off; TRUNCATE controllable_unit_history",
    ],
)
def test_the_database_refuses_to_change_the_past(world, forgery):
    assert world.held_unit.history.count() == 2
    with pytest.raises(IntegrityError, match="a record of the past"):
        execute(forgery)


def test_every_history_table_is_sealed(db):
    tables = {model._meta.db_table for model in apps.get_models()}
    sealed = execute("SELECT tgrelid::regclass::text FROM pg_trigger WHERE tgname = 'sealed'")
    past = {table for table in tables if table.endswith("_history")} | {"event"}
    assert {table for (table,) in sealed} == past
