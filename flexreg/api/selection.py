"""`select`: which fields an answer holds, and under which keys."""

import re
from collections.abc import Iterable
from typing import Any

from django.db.models import QuerySet

from flexreg.api.resources import Resource
from flexreg.refusals import Refusal

_ITEM = re.compile(r"(?:(?P<alias>\w+):)?(?P<name>\w+)")


class Selection:
    def __init__(self, resource: Resource, texts: Iterable[str]) -> None:
        everything = {name: name for name in resource.fields}
        # The name of the field under each key.
        self.names: dict[str, str] = {}
        for item in (item.strip() for text in texts if text for item in text.split(",")):
            match = _ITEM.fullmatch(item)
            if item == "*":
                self.names |= everything
            elif match and match["name"] in everything:
                self.names[match["alias"] or match["name"]] = match["name"]
            else:
                raise Refusal(
                    f"Cannot select '{item}': {resource.name} has no such field.",
                    field="select",
                    hint=f"Its fields are: {', '.join(everything)}.",
                )
        self.names = self.names or everything
        self.attributes = {key: resource.fields[name].attribute for key, name in self.names.items()}

    def of_rows(
        self, rows: QuerySet[Any], also: dict[Any, str] | None = None
    ) -> list[dict[Any, Any]]:
        """What the serializer would give for each row, straight from the database's tuples."""
        # Each column once, however many keys it has: PostgreSQL limits their number.
        wanted = self.attributes | (also or {})
        columns = list(dict.fromkeys(wanted.values()))
        places = [(key, columns.index(attribute)) for key, attribute in wanted.items()]
        return [{key: row[place] for key, place in places} for row in rows.values_list(*columns)]

    def of_record(self, serialized: dict[str, Any]) -> dict[Any, Any]:
        return {key: serialized[name] for key, name in self.names.items()}
