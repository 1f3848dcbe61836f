"""The reference pages in `docs/`, written out from the declarations."""

from collections.abc import Iterable, Iterator
from inspect import getdoc

from flexreg.access import rights
from flexreg.access.policy import POLICIES, Policy
from flexreg.api.editions import V0_API
from flexreg.api.openapi.meanings import MEANINGS
from flexreg.api.openapi.operations import ACTIONS
from flexreg.api.openapi.schemas import field_schema, role_names
from flexreg.api.resources import Resource
from flexreg.api.serializers.fields import WireField
from flexreg.models.values import is_required
from flexreg.reports.notices import KINDS

INTRODUCTION = """\
# Reference

Every resource of the data API, with its fields, policies and rules. `fis reference` writes this
page from the declarations in the code, so change those rather than the page.

| Role | Who | Role | Who |
|---|---|---|---|
| SP | service provider | MO | market operator |
| SO | system operator | TP | third party |
| EU | end user | ORG | organisation |
| ES | energy supplier | FISO | the register's operator |
| BRP | balance responsible party | ENT | an entity that has assumed no party |

A role that gets in reads every field of the rows that its policies give it. Policies add up, and
without one a list is empty. `history` in a policy means the versions in `<resource>_history`.
Rules are checked in the order shown.

Keys are those of API v0's documentation. Where it states a rule without a key, and for sharing,
which it lacks, the key is ours."""


def reference() -> str:
    resources = [
        resource for _name, resource in sorted(V0_API.resources.items()) if not resource.is_history
    ]
    contents = ", ".join(f"[{resource.name}](#{resource.name})" for resource in resources)
    blocks = [INTRODUCTION, contents]
    for resource in resources:
        blocks += _section(resource)
    unserved = (policy for policy in POLICIES if policy.model not in V0_API.by_model)
    blocks += ["## Policies on what has no resource", _policies(unserved)]
    meanings = [(f"`{name}`", meaning) for name, meaning in MEANINGS.items()]
    notices = [(f"`{kind.type}`", kind.description) for kind in KINDS]
    blocks += ["## What fields mean", _table(["Field", "Meaning"], meanings)]
    blocks += ["## Types of notice", _table(["Type, after `no.elhub.flex.`", "While"], notices)]
    return "\n\n".join(blocks) + "\n"


def _section(resource: Resource) -> Iterator[str]:
    matrix = rights(resource.model)
    operations = [verb for action, (verb, *_rest) in ACTIONS.items() if resource.offers(action)]
    operations += ["history"] if resource.has_history else []
    summary = (getdoc(resource.model) or "").splitlines()[0]
    deleters = f" Deleted by: {role_names(matrix.delete)}." if matrix.delete else ""
    yield f"## {resource.name}"
    yield (
        f"{summary} The model is `{resource.model.__name__}`.\n"
        f"Operations: {', '.join(operations)}. Open to: {role_names(matrix.read)}.{deleters}"
    )
    fields = [
        (
            f"`{name}`",
            _format(field, is_input=field.source in matrix.create),
            role_names(matrix.create.get(field.source, ())),
            role_names(matrix.update.get(field.source, ())),
        )
        for name, field in resource.fields.items()
    ]
    yield _table(["Field", "Format", "Create", "Update"], fields)
    yield _policies(resource.policies)
    if rules := list(_rules(resource)):
        yield _table(["Rule", "Binds", "On", "Meaning"], rules)


def _policies(declared: Iterable[Policy]) -> str:
    lines = {
        (policy.key, role_names(policy.roles), ", ".join(policy.operations), policy.description)
        for policy in declared
    }
    return _table(["Policy", "Who", "May", "Which rows"], sorted(lines))


def _rules(resource: Resource) -> Iterator[tuple[str, ...]]:
    model, declared = resource.model, resource.rules
    for constraint in model._meta.constraints:
        key = constraint.violation_error_code
        if key and key not in {rule.key for rule in declared}:
            names = getattr(constraint, "fields", ())
            columns = [f"`{field.column}`" for field in model._meta.fields if field.name in names]
            yield key, "all", "create", f"At most one for each {' and '.join(columns)}."
    for rule in declared:
        binds = rule.binds.name if rule.binds else "all"
        yield rule.key, binds, ", ".join(rule.operations), rule.description


def _format(field: WireField, *, is_input: bool) -> str:
    schema = field_schema(field.kind)
    kind = schema["type"][0] if field.kind.null else schema["type"]
    parts = ["list" if kind == "array" else schema.get("format", kind).replace("int64", "integer")]
    if choices := schema.get("items", schema).get("enum"):
        parts = [("list of " if kind == "array" else "") + ", ".join(f"`{it}`" for it in choices)]
    for keyword, words in [
        ("minimum", "from {}"),
        ("maximum", "to {}"),
        ("multipleOf", "in steps of {}"),
        ("minLength", "at least {} characters"),
        ("maxLength", "at most {} characters"),
    ]:
        if keyword in schema:
            parts.append(words.format(schema[keyword]))
    if field.kind.null:
        parts.append("or null")
    if is_input and is_required(field.kind):
        parts.append("required")
    if isinstance(field.kind.default, str):
        parts.append(f"starts as `{field.kind.default}`")
    return "; ".join(parts)


def _table(heads: list[str], rows: Iterable[Iterable[str]]) -> str:
    lines = [heads, ["---"] * len(heads), *rows]
    return "\n".join(f"| {' | '.join(' '.join(cell.split()) for cell in line)} |" for line in lines)
