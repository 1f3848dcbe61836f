"""Finding what a row's cells name, and creating the areas, points and end users that are new."""

from collections.abc import Callable, Sequence
from typing import Any

from flexreg.access import CREATE, UPDATE, Actor, visible
from flexreg.actions import Write
from flexreg.exchange.grid.lines import Line, perform, sound
from flexreg.models import AccountingPoint, Entity, GridArea, Party, PartyStatus, PartyType
from flexreg.models.identifiers import ID_FORMATS
from flexreg.reading.texts import tidy


def _naming(lines: Sequence[Line], key: str) -> list[Line]:
    return [line for line in sound(lines) if line[key]]


def _known(rows: Any, lines: Sequence[Line], key: str, by: str = "business_id") -> dict[str, int]:
    """The oldest record with each id."""
    named = rows.filter(**{f"{by}__in": {line[key] for line in lines}})
    return dict(named.order_by("-id").values_list(by, "id"))


def _find(rows: Any, lines: Sequence[Line], key: str, kind: str) -> None:
    naming = _naming(lines, key)
    known = _known(rows, naming, key)
    for line in naming:
        line.ids[f"{key}_id"] = known.get(line[key])
        if line[key] not in known:
            line.refuse(key, f"No {kind} is registered with the id {line[key]}.")


def find_areas(actor: Actor, lines: Sequence[Line]) -> None:
    _find(visible(actor, GridArea), lines, "area", "grid area")


def find_parties(actor: Actor, lines: Sequence[Line], key: str, kind: PartyType) -> None:
    _find(visible(actor, Party).filter(type=kind), lines, key, kind.value.replace("_", " "))


def _create_missing(
    actor: Actor,
    model: Any,
    lines: Sequence[Line],
    key: str,
    known: dict[str, int],
    values: Callable[[Line], dict[str, Any]],
) -> list[Line]:
    """Adds to `known`, and returns the lines that created something."""
    firsts = {line[key]: line for line in reversed(lines) if line[key] not in known}
    planned = [(line, Write(values(line))) for line in lines if firsts.get(line[key]) is line]
    perform(actor, CREATE, model, key, planned)
    known |= {line[key]: write.row.id for line, write in planned if write.row}
    for line in sound(lines):
        if line[key] not in known:
            line.refuse(key, f"Row {firsts[line[key]].row.number} could not create this.")
    return [line for line, _write in planned]


def _ensure(
    actor: Actor, model: Any, lines: Sequence[Line], key: str, values: Callable[[Line], Any]
) -> None:
    naming = _naming(lines, key)
    known = _known(visible(actor, model), naming, key)
    for line in _create_missing(actor, model, naming, key, known, values):
        line.is_created = True
    for line in naming:
        line.ids[f"{key}_id"] = known.get(line[key])


def ensure_points(actor: Actor, lines: Sequence[Line]) -> None:
    _ensure(actor, AccountingPoint, lines, "point", lambda line: {"business_id": line["point"]})


def ensure_areas(actor: Actor, lines: Sequence[Line]) -> None:
    """An area goes by the name in its latest row."""
    by_day = sorted(_naming(lines, "name"), key=lambda line: line["valid_from"])
    latest = {line["area"]: line for line in by_day}

    def values(line: Line) -> dict[str, Any]:
        return {
            "business_id": line["area"],
            "name": latest.get(line["area"], line)["name"] or line["area"],
        }

    _ensure(actor, GridArea, lines, "area", values)
    renamed = [
        (line, Write({"name": line["name"]}, area.id))
        for area in visible(actor, GridArea).filter(business_id__in=latest)
        if tidy(area.name) != (line := latest[area.business_id])["name"]
    ]
    perform(actor, UPDATE, GridArea, "name", renamed)


def ensure_end_users(actor: Actor, lines: Sequence[Line]) -> None:
    """A person or company that the register knows keeps its name."""
    naming = _naming(lines, "end_user")
    entities = _known(visible(actor, Entity), naming, "end_user")
    end_users = visible(actor, Party).filter(type=PartyType.END_USER)
    parties = _known(end_users, naming, "end_user", "entity__business_id")

    def name(line: Line) -> str:
        return str(line["name"] or f"End user at {line['point']}")

    def entity(line: Line) -> dict[str, Any]:
        is_person = ID_FORMATS["pid"].accepts(line["end_user"])
        return {
            "name": name(line),
            "type": "person" if is_person else "organisation",
            "business_id": line["end_user"],
            "business_id_type": "pid" if is_person else "org",
        }

    def party(line: Line) -> dict[str, Any]:
        return {
            "entity_id": entities[line["end_user"]],
            "name": name(line),
            "type": PartyType.END_USER,
            "role": f"flex_{PartyType.END_USER}",
            "status": PartyStatus.ACTIVE,
        }

    _create_missing(actor, Entity, naming, "end_user", entities, entity)
    _create_missing(actor, Party, sound(naming), "end_user", parties, party)
    for line in naming:
        line.ids["end_user_id"] = parties.get(line["end_user"])
