"""Every way in which a policy, a rule or a keyed constraint is broken.

This is the only file that reaches into the register's private tables.
"""

from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from unittest.mock import patch

from django.apps import apps
from django.db import connection

from flexreg.access import READ, Role, rights
from flexreg.access.policies.sight import WAYS
from flexreg.access.policy import ALL, POLICIES, _policies
from flexreg.access.time_bound import PERIODS
from flexreg.actions.change import RULES, _rules
from flexreg.projections import keeping
from flexreg.refusals import Refusal
from tests.breaks.trial import Break

# The breaks that change nothing, although the declarations do not show it.
HARMLESS = {
    "SPGGP-SO001 gives no row to read": "SPGGP-SO002 gives every row of the same groups",
    "PTYM-VAL001 binds every role": "it passes whoever reads the person, and FISO reads everyone",
    "PTYM-VAL002 spares FISO": "it does so already",
    "WH-VAL005 binds every role": "no other role may update another party's webhook",
}


def every_break():
    breaks = [*_of_policies(), *_of_rules(), *_of_constraints()]
    if stale := HARMLESS.keys() - set(map(str, breaks)):
        raise LookupError(f"No such break: {', '.join(stale)}")
    return [each for each in breaks if str(each) not in HARMLESS]


def _of_policies():
    for policy in POLICIES:
        wide = replace(policy, rows=lambda actor: ALL, allows=lambda actor, row, facts: True)
        for operation in policy.operations:
            cells = [(policy.model, role, operation) for role in policy.roles]
            # Beside a policy over every row, neither break can show.
            if any(_unlimited(cell) <= {policy} for cell in cells):
                made = partial(_giving_nothing, policy, operation, cells)
                yield Break(policy.key, f"gives no row to {operation}", made)
            if any(not _unlimited(cell) for cell in cells):
                made = partial(patch.dict, _policies, {cell: [wide] for cell in cells})
                yield Break(policy.key, f"gives every row to {operation}", made)

    for key, periods in PERIODS.items():
        endless = "SELECT party_id, '(,)'::tstzrange FROM ({}) broken (party_id, period)"
        yield Break(key, "knows no bounds in time", partial(_projecting, periods.sql, endless))


def _giving_nothing(policy, operation, cells):
    """The policies on reading a unit share a filter, and differ in the SELECT that they store."""
    selects = WAYS | {key: periods.sql for key, periods in PERIODS.items()}
    if policy.key in selects and operation is READ:
        return _projecting(selects[policy.key], "SELECT * FROM ({}) broken WHERE false")
    return _replaced(_policies, cells, policy)


@contextmanager
def _projecting(select, wrapper):
    """Fill the derived tables with one of their SELECTs wrapped in another."""
    broken = [
        replace(each, rows=each.rows.replace(select, wrapper.format(select)))
        for each in keeping.PROJECTIONS
    ]
    uncached = keeping._refreshing.__wrapped__
    with patch.multiple(keeping, PROJECTIONS=broken, _refreshing=uncached):
        yield


def _unlimited(cell):
    return {each for each in _policies[cell] if each.description == "Every row."}


def _replaced(table, cells, declared, *substitutes):
    """Take a declaration out of some cells of its table, and put any others in its place."""
    changed = {cell: list(table[cell]) for cell in cells}
    for entries in changed.values():
        place = entries.index(declared)
        entries[place : place + 1] = substitutes
    return patch.dict(table, changed)


def _of_rules():
    for rule in RULES:
        cells = [(model, operation) for model in rule.models for operation in rule.operations]
        for model, operation in cells:
            made = partial(_replaced, _rules, [(model, operation)], rule)
            yield Break(rule.key, f"never refuses to {operation} a {model.__name__}", made)

        variants = {"always refuses": {"check": _for_parties(_refuse)}}
        writers = {role for role in Role if any(rights(m).allows(role, o) for m, o in cells)}
        if rule.binds and writers != {rule.binds}:
            variants["binds every role"] = {"binds": None, "check": _for_parties(rule.check)}
        if not rule.binds and Role.FISO in writers and len(writers) > 1:
            variants["spares FISO"] = {"check": _sparing(Role.FISO, rule.check)}
        if rule.always:
            variants["passes an update that changes nothing"] = {"always": False}
        for name, values in variants.items():
            made = partial(_replaced, _rules, cells, rule, replace(rule, **values))
            yield Break(rule.key, name, made)


def _refuse(change):
    raise Refusal("This rule is broken.")


def _sparing(role, check):
    return lambda change: None if change.actor.role is role else check(change)


# The builders write as the register itself, and a test that cannot be set up shows nothing.
_for_parties = partial(_sparing, Role.SYSTEM)


def _of_constraints():
    for model in apps.get_models():
        for constraint in model._meta.constraints:
            if key := constraint.violation_error_code:
                made = partial(_without, model, constraint)
                yield Break(key, f"loses its constraint {constraint.name}", made)


@contextmanager
def _without(model, constraint):
    others = [each for each in model._meta.constraints if each is not constraint]
    with connection.schema_editor() as editor:
        editor.remove_constraint(model, constraint)
    try:
        with patch.object(model._meta, "constraints", others):
            yield
    finally:
        with connection.schema_editor() as editor:
            editor.add_constraint(model, constraint)
