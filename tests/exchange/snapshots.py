"""A small snapshot, written as another system would write it, for tests to alter."""

import json

JANUARY = "2024-01-10T09:00:00Z"
MARCH = "2024-03-10T09:00:00.25Z"
MAY = "2024-05-10T09:00:00Z"
NEW_YEAR = "2023-12-31T23:00:00Z"
MIDSUMMER = "2024-06-23T22:00:00Z"
SECRET = "a secret in plain text"
ALWAYS = {"valid_from": NEW_YEAR, "valid_to": None}


def plain(resource, **data):
    return {"resource": resource, "data": data, "replaced_at": None, "replaced_by": None}


def version(resource, since=JANUARY, until=None, by=0, **data):
    line = plain(resource, **data, recorded_at=since, recorded_by=by)
    return line | {"replaced_at": until, "replaced_by": 0 if until else None}


def party(party_id, kind, id_type, business_id):
    return version(
        "party",
        id=party_id,
        entity_id=1,
        name=f"Party {party_id}",
        type=kind,
        role=f"flex_{kind}",
        status="active",
        business_id_type=id_type,
        business_id=business_id,
    )


def client(**times):
    return version(
        "entity_client",
        id=3,
        entity_id=1,
        party_id=None,
        name=None,
        client_id="5d0c7b0e-51c5-4b52-9b0a-0c7d4a6f1e22",
        scopes=["read:data"],
        client_secret=SECRET,
        public_key=None,
        **times,
    )


def unit(name, **times):
    return version(
        "controllable_unit",
        id=5,
        business_id="0b9f3c52-7a61-4d0e-8c35-2f6e1a9d4b77",
        name=name,
        start_date="2024-01-01",
        status="active",
        regulation_direction="up",
        maximum_available_capacity=7.4,
        minimum_duration=60,
        maximum_duration=3600,
        recovery_duration=None,
        ramp_rate=2,
        accounting_point_id=1,
        grid_node_id=None,
        grid_validation_status="pending",
        grid_validation_notes=None,
        validated_at=None,
        created_by_party_id=None,
        **times,
    )


def contract(contract_id, valid_from, valid_to, **times):
    return version(
        "controllable_unit_service_provider",
        id=contract_id,
        controllable_unit_id=5,
        service_provider_id=1,
        end_user_id=2,
        contract_reference="A-1",
        valid_from=valid_from,
        valid_to=valid_to,
        **times,
    )


def small_register():
    """Its lines in order, each under a name by which a test can reach it."""
    company = {"type": "organisation", "business_id_type": "org", "business_id": "100000001"}
    lifted = {"controllable_unit_id": 5, "impacted_system_operator_id": 3, "reason": "other"}
    return {
        "header": {"format": "fis-register", "version": 1},
        "entity": version("entity", id=1, name="Blåbær AS", by=7, **company),
        "provider": party(1, "service_provider", "gln", "7090000000011"),
        "end_user": party(2, "end_user", "uuid", "9a1d6f40-3b7c-4e58-a2c9-7d5e8b0f3a11"),
        "operator": party(3, "system_operator", "gln", "7090000000028"),
        "old_client": client(until=MARCH),
        "client": client(since=MAY),
        "identity": plain(
            "identity",
            id=7,
            eid="c4e2a8d6-1f3b-4a75-9e60-5b8d2c7f0a33",
            entity_id=1,
            party_id=1,
            client_id=3,
        ),
        "product": plain(
            "product_type",
            id=4,
            business_id="manual_voltage",
            name="Manual Voltage",
            service="voltage control",
            products="",
        ),
        "point": version("accounting_point", id=1, business_id="709000000000000019"),
        "stay": version(
            "accounting_point_end_user", id=1, accounting_point_id=1, end_user_id=2, **ALWAYS
        ),
        "first_unit": unit("Lader", until=MARCH),
        "second_unit": unit("Lader\ti \\ garasjen", since=MARCH, until=MAY, by=7),
        "unit": unit("Lader på tunet", since=MAY),
        "old_contract": contract(1, NEW_YEAR, None, until=MARCH),
        "contract": contract(1, NEW_YEAR, "2024-03-31T22:00:00Z", since=MARCH),
        "withdrawn": contract(20, None, None),
        "suspension": version("controllable_unit_suspension", id=9, until=MAY, **lifted),
        "comment": version(
            "controllable_unit_suspension_comment",
            id=1,
            until=MAY,
            controllable_unit_suspension_id=9,
            created_by=7,
            created_at=JANUARY,
            visibility="same_party",
            content="<p>Flicker</p>",
        ),
        "event": plain(
            "event",
            id=40,
            time=MAY,
            type="no.elhub.flex.controllable_unit.update",
            source="/controllable_unit/5",
            subject=None,
            data={"updated_fields": ["name"]},
            recorded_by=7,
        ),
    }


def encode(lines):
    return "".join(f"{json.dumps(line, ensure_ascii=False)}\n" for line in lines.values()).encode()


def number_of(name, lines):
    return list(lines).index(name) + 1
