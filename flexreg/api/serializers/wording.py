"""An event is stored once, by the names of tables and columns, and each edition words it."""

import json
from functools import cache
from typing import Any

from django.db.models import F, Func, JSONField, Q

from flexreg.access import Actor
from flexreg.api.serializers.fields import WireField
from flexreg.models.messages import EVENT_PARENTS, SET_ONCE


def about_what_is_served(edition: Any, resource: str) -> Q:
    """Leaves out the events of resources that an edition lacks, given the path to their name."""
    lacking = [model._meta.db_table for model in EVENT_PARENTS if model not in edition.by_model]
    return ~Q(**{f"{resource}__in": lacking}) if lacking else Q()


class EventData(WireField):
    """`updated_fields` lists the changed fields that the edition has, by its names for them."""

    attribute = "worded_data"

    def expression(self, actor: Actor, edition: Any) -> Any:
        columns, _names = words = _words(edition)
        return _Reworded(F("data"), F("resource"), words=words) if columns else F("data")

    def get_attribute(self, instance: Any) -> Any:
        return instance.worded_data


@cache
def _words(edition: Any) -> tuple[list[str], str]:
    """The columns that an edition renames or lacks, and as JSON their names in each resource."""
    words = {
        resource.name: {
            field.column: name
            for field in model._meta.fields
            if field.column not in SET_ONCE
            and (name := resource.wire_names.get(field.attname, "")) != field.column
        }
        for model, resource in edition.by_model.items()
        if model in EVENT_PARENTS
    }
    differing = {resource: names for resource, names in words.items() if names}
    return [str(column) for names in words.values() for column in names], json.dumps(differing)


class _Reworded(Func):
    output_field = JSONField()

    def as_sql(self, compiler: Any, connection: Any, *details: Any, **more: Any) -> Any:
        data, resource = (compiler.compile(column)[0] for column in self.get_source_expressions())
        listed = f"{data} -> 'updated_fields'"
        sql = f"""
            CASE WHEN jsonb_typeof({listed}) = 'array' AND {listed} ?| %s::text[]
            THEN jsonb_set({data}, '{{updated_fields}}', (
                SELECT coalesce(jsonb_agg(word ORDER BY word COLLATE "C"), '[]')
                FROM jsonb_array_elements_text({listed}) stored,
                    coalesce(%s::jsonb -> {resource} ->> stored, stored) word
                WHERE word <> ''
            )) ELSE {data} END
        """
        return sql, list(self.extra["words"])
