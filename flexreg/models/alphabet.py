"""Sorting names as a Norwegian expects, whatever collations the database was built with."""

from typing import Any

from django.db.models import CharField, F, Func, QuerySet, TextField

# Each letter counts as its first. In ASCII, the last three follow z.
_ALIKE = ["aáàâ", "cçč", "dđð", "eéèêë", "nñŋ", "oóòô", "sš", "tŧ", "yü", "zž", "{æä", "|øö", "}å"]
_PAIRS = [(case(odd), row[0]) for row in _ALIKE for odd in row[1:] for case in (str, str.upper)]
_FROM, _TO = ("".join(side) for side in zip(*_PAIRS, strict=True))


class Alphabetical(Func):
    """Two indexes hold this expression, so a change to it needs a migration that renews them."""

    template = f"""translate(lower(%(expressions)s COLLATE "C"), '{_FROM}', '{_TO}')"""
    output_field = CharField()


BY_NAME = (Alphabetical("name"), "id")


def sort_key(field: Any, name: str) -> Any:
    """Text goes by the alphabet, and anything else as it is."""
    is_text = isinstance(field, CharField | TextField) and not field.choices
    # An id has an index of its own, and no letters that it would sort wrongly.
    return Alphabetical(name) if is_text and name != "business_id" else F(name)


def sorted_by(rows: QuerySet[Any], order: str, tie: str) -> QuerySet[Any]:
    """`order` is a field or an annotation, with a minus before it to sort downwards."""
    name = order.removeprefix("-")
    key = sort_key(F(name).resolve_expression(rows.query.chain()).output_field, name)
    return rows.order_by(key.desc(), f"-{tie}") if name != order else rows.order_by(key, tie)
