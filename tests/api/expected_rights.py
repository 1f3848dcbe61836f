"""Who may write which field: the table that the API is tested against, kept apart from its code.

A line gives fields, then who sets them on create, then who sets them on update. Fields on a line
without roles are read-only.
"""

from dataclasses import dataclass, field

MARKET = {"BRP", "ES", "EU", "FISO", "MO", "SO", "SP", "TP"}
ROLES = MARKET | {"ORG", "ENT"}
OPEN_TO_ALL = {"entity", "entity_client", "identity", "party", "party_membership"}

SPG = "service_providing_group"
RECORD = "id recorded_at recorded_by"
PERIOD = "accounting_point_id valid_from valid_to"
THREADS = (
    "controllable_unit_suspension",
    "service_provider_product_application",
    "service_provider_product_suspension",
    f"{SPG}_grid_prequalification",
    f"{SPG}_grid_suspension",
    f"{SPG}_product_suspension",
)

_WITH_HISTORY = f"""
party
    {RECORD}
    business_id business_id_type entity_id role type | FISO       |
    name                                             | FISO       | FISO
    status                                           |            | FISO
party_membership, deleted by FISO ORG
    {RECORD}
    party_id entity_id                               | FISO ORG   |
    scopes                                           | FISO ORG   | FISO ORG
controllable_unit
    {RECORD} business_id is_small
    accounting_point_id                              | FISO SP    |
    name start_date regulation_direction ramp_rate   | FISO SP    | FISO SP
    maximum_available_capacity recovery_duration     | FISO SP    | FISO SP
    minimum_duration maximum_duration                | FISO SP    | FISO SP
    status                                           |            | FISO SP
    grid_node_id                                     | FISO SP    | FISO SO
    grid_validation_status grid_validation_notes     | FISO       | FISO SO
    validated_at                                     | FISO       | FISO SO
technical_resource, deleted by FISO SP
    {RECORD}
    controllable_unit_id                             | FISO SP    |
    name details                                     | FISO SP    | FISO SP
controllable_unit_service_provider, deleted by FISO SP
    {RECORD}
    controllable_unit_id service_provider_id         | FISO SP    |
    end_user_id                                      | FISO SP    |
    contract_reference valid_from valid_to           | FISO SP    | FISO SP
controllable_unit_suspension, deleted by FISO SO
    {RECORD}
    controllable_unit_id impacted_system_operator_id | FISO SO    |
    reason                                           | FISO SO    | FISO SO
{SPG}
    {RECORD}
    service_provider_id bidding_zone                 | FISO SP    |
    name                                             | FISO SP    | FISO SP
    status                                           |            | FISO SP
{SPG}_membership, deleted by FISO SP
    {RECORD}
    {SPG}_id controllable_unit_id                    | FISO SP    |
    valid_from valid_to                              | FISO SP    | FISO SP
{SPG}_grant, deleted by FISO SP
    {RECORD}
    {SPG}_id party_id                                | FISO SP    |
{SPG}_grid_prequalification
    {RECORD}
    {SPG}_id impacted_system_operator_id             | FISO       |
    status prequalified_at                           |            | FISO SO
{SPG}_grid_suspension, deleted by FISO SO
    {RECORD}
    {SPG}_id impacted_system_operator_id             | FISO SO    |
    reason                                           | FISO SO    | FISO SO
{SPG}_product_application
    {RECORD}
    {SPG}_id procuring_system_operator_id            | SP         |
    product_type_ids                                 | SP         | FISO SO SP
    status                                           |            | FISO SO SP
    notes prequalified_at verified_at                |            | FISO SO
{SPG}_product_suspension, deleted by FISO SO
    {RECORD}
    {SPG}_id procuring_system_operator_id            | FISO SO    |
    product_type_ids                                 | FISO SO    |
    reason                                           | FISO SO    | FISO SO
system_operator_product_type
    {RECORD}
    system_operator_id product_type_id               | FISO SO    |
    status                                           |            | FISO SO
service_provider_product_application
    {RECORD}
    service_provider_id system_operator_id           | SP         |
    product_type_ids                                 | SP         | FISO SP
    status qualified_at                              |            | FISO SO
service_provider_product_suspension, deleted by FISO SO
    {RECORD}
    service_provider_id procuring_system_operator_id | FISO SO    |
    product_type_ids reason                          | FISO SO    | FISO SO
""" + "".join(
    f"""
{case}_comment
    {RECORD} created_at created_by
    {case}_id                                        | FISO SO SP |
    visibility content                               | FISO SO SP | FISO SO SP
"""
    for case in THREADS
)

_WITHOUT_HISTORY = f"""
entity
    {RECORD}
    business_id business_id_type type                | FISO       |
    name                                             | FISO       | FISO
entity_client, deleted by ORG ENT
    {RECORD} client_id
    entity_id                                        | ORG ENT    |
    name party_id scopes client_secret public_key    | ORG ENT    | ORG ENT
identity
    id entity_id entity_name party_id party_name
event
    id specversion time type source subject data
notification
    {RECORD} event_id party_id
    acknowledged                                     |            | {" ".join(MARKET)}
notice
    party_id type source data
webhook, deleted by {" ".join(MARKET)}
    {RECORD} api_version
    party_id                                         | {" ".join(MARKET)} |
    url status last_notification_id                  | {" ".join(MARKET)} | {" ".join(MARKET)}
product_type
    id business_id name service products
metering_grid_area
    id business_id business_id_type name
accounting_point
    {RECORD} business_id system_operator_id
accounting_point_balance_responsible_party
    {PERIOD} balance_responsible_party_id energy_direction
accounting_point_bidding_zone
    {PERIOD} bidding_zone
accounting_point_end_user
    {PERIOD} end_user_id
accounting_point_energy_supplier
    {PERIOD} energy_supplier_id
accounting_point_metering_grid_area
    {PERIOD} metering_grid_area_id
"""


@dataclass
class Expected:
    has_history: bool
    readers: set
    deleters: set
    # The roles that may set each field.
    create: dict = field(default_factory=dict)
    update: dict = field(default_factory=dict)

    @property
    def fields(self):
        return set(self.create)


def _read(table, has_history):
    resources = {}
    for line in filter(None, table.splitlines()):
        if not line.startswith(" "):
            name, _, deleters = line.partition(", deleted by ")
            readers = ROLES if name in OPEN_TO_ALL else MARKET
            resources[name] = Expected(has_history, readers, set(deleters.split()))
            continue
        fields, creators, updaters = (cell.split() for cell in f"{line}||".split("|")[:3])
        resources[name].create |= dict.fromkeys(fields, frozenset(creators))
        resources[name].update |= dict.fromkeys(fields, frozenset(updaters))
    return resources


EXPECTED = _read(_WITH_HISTORY, has_history=True) | _read(_WITHOUT_HISTORY, has_history=False)
