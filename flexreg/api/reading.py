"""What a read asks for beyond its filters: `embed`, `valid_at` and `as_of`."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet
from django.http import QueryDict

from flexreg.access import HISTORY, READ, Actor, require, require_scope
from flexreg.access.policy import scope_for
from flexreg.api.relations import Relation, relations
from flexreg.api.resources import Resource
from flexreg.api.selection import Selection
from flexreg.instants import parse_instant
from flexreg.models.periods import holding
from flexreg.refusals import Refusal

MAX_DEPTH = 3
MAX_RELATIONS = 20
MAX_EMBEDDED = 50_000

_TERM = re.compile(r" *(?P<name>[a-z_]+)(?P<required>!)?(?P<opens>\()?")

Row = dict[Any, Any]


@dataclass
class _Embed:
    relation: Relation
    is_required: bool
    children: dict[str, "_Embed"]
    valid_at: list[datetime] = field(default_factory=list)


class Reading:
    """Every row, embedded or not, comes from `Resource.rows` and so through its own policies."""

    def __init__(self, resource: Resource, actor: Actor, query: QueryDict) -> None:
        self.resource, self.actor = resource, actor
        self.selection = Selection(resource, query.getlist("select"))
        # The parameters that are read here.
        self.parameters = {"select", "embed"}
        self.embeds = _parse(resource, ",".join(filter(None, query.getlist("embed"))))
        self.valid_at = self._instants(query, "valid_at") if resource.is_dated else []
        as_of = self._instants(query, "as_of") if resource.has_history else []
        if len(as_of) > 1:
            raise Refusal("Give as_of once.", field="as_of")
        self.as_of = as_of[0] if as_of else None
        if self.as_of:
            require(actor, HISTORY, resource.model)
        self._prepare_embeds(query)
        self._room = MAX_EMBEDDED

    def rows(self) -> QuerySet[Any]:
        return self._rows(self.resource, self.valid_at, self.embeds)

    @property
    def keys(self) -> list[str]:
        return list(self.selection.attributes | self.embeds)

    def answer(self, rows: QuerySet[Any], also: dict[Any, str] | None = None) -> list[Row]:
        found = self.selection.of_rows(rows, _links(self.embeds) | (also or {}))
        self._attach(found, [1] * len(found), self.embeds)
        return found

    def answer_one(self, record: Any, serialized: Row) -> Row:
        links = {key: getattr(record, ours) for key, ours in _links(self.embeds).items()}
        row = self.selection.of_record(serialized) | links
        self._attach([row], [1], self.embeds)
        return row

    def _instants(self, query: QueryDict, name: str) -> list[datetime]:
        self.parameters.add(name)
        try:
            return [parse_instant(text) for text in query.getlist(name)]
        except ValueError as error:
            raise Refusal(str(error), field=name) from error

    def _prepare_embeds(self, query: QueryDict) -> None:
        every = list(_walk(self.embeds))
        if len(every) > MAX_RELATIONS:
            raise Refusal(f"Embed at most {MAX_RELATIONS} relations.", field="embed")
        for path, embed in every:
            target = embed.relation.target
            require_scope(self.actor, scope_for(target.model, READ))
            if self.as_of and target.has_history:
                require_scope(self.actor, scope_for(target.model, HISTORY))
            if target.is_dated:
                for name in {path, path.rpartition(".")[2]}:
                    embed.valid_at += self._instants(query, f"{name}.valid_at")

    def _rows(
        self, resource: Resource, valid_at: list[datetime], embeds: dict[str, _Embed]
    ) -> QuerySet[Any]:
        rows = resource.rows(self.actor, self.as_of)
        tests: list[Any] = [holding(instant) for instant in valid_at]
        for embed in embeds.values():
            if embed.is_required:
                link = {embed.relation.theirs: OuterRef(embed.relation.ours)}
                tests.append(Exists(self._embedded(embed).filter(**link)))
        return rows.filter(*tests) if tests else rows

    def _embedded(self, embed: _Embed) -> QuerySet[Any]:
        return self._rows(embed.relation.target, embed.valid_at, embed.children)

    def _attach(self, parents: list[Row], copies: list[int], embeds: dict[str, _Embed]) -> None:
        """One query for each relation. `copies` is how often each parent is in the answer."""
        for name, embed in embeds.items():
            relation = embed.relation
            keys = [parent.pop((name,)) for parent in parents]
            wanted: Counter[int] = Counter()
            for key, count in zip(keys, copies, strict=True):
                wanted[key] += count
            children = self._children(embed, [key for key in wanted if key is not None])
            owners = [child.pop(()) for child in children]
            child_copies = [wanted[owner] for owner in owners]
            self._room -= sum(child_copies)
            if self._room < 0:
                raise Refusal(
                    f"The answer would embed more than {MAX_EMBEDDED:,} rows.",
                    field="embed",
                    hint=f"Lower the limit, or list {relation.target.name} by itself.",
                )
            self._attach(children, child_copies, embed.children)

            by_owner = defaultdict(list)
            for owner, child in zip(owners, children, strict=True):
                by_owner[owner].append(child)
            for parent, key in zip(parents, keys, strict=True):
                found = by_owner[key]
                parent[name] = found if relation.is_many else next(iter(found), None)

    def _children(self, embed: _Embed, keys: list[int]) -> list[Row]:
        target, theirs = embed.relation.target, embed.relation.theirs
        rows = target.in_order(self._embedded(embed).filter(**{f"{theirs}__in": keys}))
        links = _links(embed.children) | {(): theirs}
        return Selection(target, []).of_rows(rows[: self._room + 1], links)


def _links(embeds: dict[str, _Embed]) -> dict[Any, str]:
    """The attributes that join rows to their embeds, under keys that no field can have."""
    return {(name,): embed.relation.ours for name, embed in embeds.items()}


def _walk(embeds: dict[str, _Embed], prefix: str = "") -> Iterator[tuple[str, _Embed]]:
    for name, embed in embeds.items():
        yield prefix + name, embed
        yield from _walk(embed.children, f"{prefix}{name}.")


def _parse(resource: Resource, text: str) -> dict[str, _Embed]:
    if not text:
        return {}
    embeds, rest = _parse_list(resource, text, depth=1)
    if rest:
        raise _bad_syntax()
    return embeds


def _parse_list(resource: Resource, text: str, depth: int) -> tuple[dict[str, _Embed], str]:
    """The relations at the start of a text, and what follows them."""
    if depth > MAX_DEPTH:
        raise Refusal(f"Embeds nest at most {MAX_DEPTH} deep.", field="embed")
    embeds: dict[str, _Embed] = {}
    while term := _TERM.match(text):
        name, text = term["name"], text[term.end() :]
        if name in embeds:
            raise Refusal(f"The relation '{name}' is named twice.", field="embed")
        embeds[name] = embed = _Embed(_relation(resource, name), bool(term["required"]), {})
        if term["opens"]:
            embed.children, text = _parse_list(embed.relation.target, text, depth + 1)
            if not text.startswith(")"):
                break
            text = text[1:]
        if not text.startswith(","):
            return embeds, text
        text = text[1:]
    raise _bad_syntax()


def _relation(resource: Resource, name: str) -> Relation:
    offered = relations(resource)
    if name not in offered:
        raise Refusal(
            f"{resource.name} has no relation '{name}'.",
            field="embed",
            hint=f"Its relations are: {', '.join(offered) or 'none'}.",
        )
    return offered[name]


def _bad_syntax() -> Refusal:
    return Refusal("Write embed as a,b or a!(b,c).", field="embed")
