"""The relations between resources, which `embed` can follow."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from typing import Any

from flexreg.api.resources import Resource
from flexreg.api.serializers.fields import WireField


@dataclass(frozen=True)
class Relation:
    target: Resource
    # The attributes that are equal: the parent's, and the target's.
    ours: str
    theirs: str
    is_many: bool


@cache
def relations(parent: Resource) -> dict[str, Relation]:
    served = parent.edition.by_model

    def target_of(field: WireField) -> Resource | None:
        model: Any = field.refers_to or field.kind.related_model
        return served.get(model)

    children = defaultdict(list)
    for child in served.values():
        for field in child.fields.values():
            if target_of(field) is parent:
                name = child.name.removeprefix(f"{parent.name}_")
                children[name].append(Relation(child, "id", field.attribute, is_many=True))
    # A child that refers to the parent in two ways has no one name.
    to_many = {name: found[0] for name, found in children.items() if len(found) == 1}
    return to_many | {
        name.removesuffix("_id"): Relation(target, field.attribute, "id", is_many=False)
        for name, field in parent.fields.items()
        if (target := target_of(field))
    }
