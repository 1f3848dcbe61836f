"""The relations between resources, which `embed` can follow."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from typing import Any

from flexreg import models
from flexreg.api.resources import RESOURCES, Resource, WireField

_BY_MODEL = {each.model: each for each in RESOURCES.values() if not each.is_history}
# References that are not foreign keys.
_LOOSE: dict[str, Any] = {"system_operator_id": models.Party, "party_id": models.Party}


@dataclass(frozen=True)
class Relation:
    target: Resource
    # The attributes that are equal: the parent's, and the target's.
    ours: str
    theirs: str
    is_many: bool


def _target(field: WireField) -> Resource | None:
    model: Any = field.kind.related_model or _LOOSE.get(field.name)
    return _BY_MODEL.get(model) if field.name.endswith("_id") else None


@cache
def relations(resource_name: str) -> dict[str, Relation]:
    parent = RESOURCES[resource_name]
    children = defaultdict(list)
    for child in _BY_MODEL.values():
        for field in child.fields.values():
            if _target(field) is parent:
                name = child.name.removeprefix(f"{parent.name}_")
                children[name].append(Relation(child, "id", field.attribute, is_many=True))
    # A child that refers to the parent in two ways has no one name.
    to_many = {name: found[0] for name, found in children.items() if len(found) == 1}
    return to_many | {
        field.name.removesuffix("_id"): Relation(target, field.attribute, "id", is_many=False)
        for field in parent.fields.values()
        if (target := _target(field))
    }
