"""The filter language, `[not.]<operator>.<value>` and its logic, read into SQL expressions.

The expressions are plain SQL, because Django's own negation would let null fields through.
"""

import json
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import F, Func, Value

from flexreg.api.serializers.fields import WireField
from flexreg.instants import parse_day, parse_instant
from flexreg.models.values import BIGINT, UNSTORABLE

MAX_DEPTH = 10

COMPARISONS = {
    "eq": "=",
    "neq": "<>",
    "gt": ">",
    "gte": ">=",
    "lt": "<",
    "lte": "<=",
    "isdistinct": "IS DISTINCT FROM",
}
PATTERNS = {"like": "LIKE", "ilike": "ILIKE"}
CONTAINMENTS = {"cs": "@>", "cd": "<@", "ov": "&&"}
TRUTHS = {"null": "NULL", "not_null": "NOT NULL", "true": "TRUE", "false": "FALSE"}
TRUTHS["unknown"] = "UNKNOWN"
BOOLEANS = {"true": True, "t": True, "1": True, "false": False, "f": False, "0": False}
OPERATORS = [*COMPARISONS, *PATTERNS, "in", "is", *CONTAINMENTS]

# PostgREST has these too. Known by name, they are refused where they would pass for plain text.
_OTHERS = ("match", "imatch", "fts", "plfts", "phfts", "wfts")
_BRACKETED = rf"(?:{'|'.join([*OPERATORS, *_OTHERS])})\([^()]*\)"
_OPERATION = re.compile(
    rf"(?P<negated>not\.)?(?P<operator>{_BRACKETED}|[A-Za-z]+)\.(?P<value>.*)", re.DOTALL
)
_LOGIC = re.compile(r"(?P<name>(?:not\.)?(?:and|or))(?P<terms>\(.*)", re.DOTALL)
_QUOTED = re.compile(r'"((?:[^"\\]|\\.)*)"', re.DOTALL)
# A quote counts only where a value can begin, so that 5" stays plain text.
_QUOTED_VALUE = r'(?:^ *|(?<=\.)|(?<=[,({]) *)"(?:[^"\\]|\\.)*"'
# Likewise a brace, which is plain text unless it opens the value of a term.
_TOKEN = re.compile(rf"{_QUOTED_VALUE}|(?<=\.)\{{|[(),]", re.DOTALL)
_TOKEN_IN_BRACES = re.compile(rf"{_QUOTED_VALUE}|[{{}}]", re.DOTALL)
_NUMBER = re.compile(r"[-+]?[0-9]{1,30}(\.[0-9]{1,30})?([eE][-+]?[0-9]{1,2})?")


def condition(field: WireField, text: str, *, in_logic: bool = False) -> Func:
    """Raises ValueError with a sentence for the caller."""
    if UNSTORABLE.search(text):
        raise ValueError("A value cannot hold a NUL character.")
    match = _OPERATION.fullmatch(text)
    if not match:
        return _compare(field, "eq", _unquote(text) if in_logic else text)
    value = _unquote(match["value"]) if in_logic else match["value"]
    test = _compare(field, match["operator"], value)
    return _negate(test) if match["negated"] else test


def logic(fields: Mapping[str, WireField], name: str, text: str, depth: int = 1) -> Func:
    """`name` is `and` or `or`, perhaps after `not.`, and `text` its terms in parentheses."""
    if depth > MAX_DEPTH:
        raise ValueError(f"Conditions can be nested at most {MAX_DEPTH} deep.")
    tests = []
    for term in _items(text, "()"):
        term = term.lstrip()
        field_name, _dot, rest = term.partition(".")
        if nested := _LOGIC.fullmatch(term):
            tests.append(logic(fields, nested["name"], nested["terms"], depth + 1))
        elif field_name not in fields:
            raise ValueError(f"There is no field '{field_name}'.")
        elif not _OPERATION.fullmatch(rest):
            raise ValueError(f"Write the term '{term}' as field.operator.value.")
        else:
            tests.append(condition(fields[field_name], rest, in_logic=True))
    if not tests:
        raise ValueError("Give at least one condition.")
    test = _join(name.removeprefix("not.").upper(), *tests)
    return _negate(test) if name.startswith("not.") else test


def _sql(template: str, *parts: Any, joiner: str = "") -> Func:
    template = template.format("%(expressions)s")
    return Func(*parts, template=template, arg_joiner=joiner, output_field=models.BooleanField())


def _join(operator: str, *parts: Any) -> Func:
    return _sql("({})", *parts, joiner=f" {operator} ")


def _negate(test: Func) -> Func:
    return _sql("(NOT {})", test)


def _compare(field: WireField, operator: str, text: str) -> Func:
    column, kind = _sql("({})", F(field.attribute)), field.kind
    is_collection = isinstance(kind, ArrayField | models.JSONField)
    if "(" in operator:
        return _quantified(field, operator, text)
    if operator in COMPARISONS:
        return _join(COMPARISONS[operator], column, _literal(kind, text))
    if operator in PATTERNS and isinstance(kind, models.CharField | models.TextField):
        # A backslash escapes the next character; PostgreSQL refuses one that has none.
        pattern = re.sub(r"\\.|\\$|\*", _translate_pattern, text, flags=re.DOTALL)
        return _join(PATTERNS[operator], column, Value(pattern))
    if operator == "in" and not is_collection:
        values = [_scalar(kind, _listed(kind, item)) for item in _items(text, "()")]
        return _sql("({}))", column, Value(values, models.Field()), joiner=" = ANY(")
    if operator == "is":
        text = text.lower()
        if text not in TRUTHS or ("null" not in text and not isinstance(kind, models.BooleanField)):
            raise ValueError("After 'is' comes null or not_null, or for a boolean true or false.")
        return _sql(f"({{}} IS {TRUTHS[text]})", column)
    can_contain = isinstance(kind, ArrayField) if operator == "ov" else is_collection
    if operator in CONTAINMENTS and can_contain:
        return _join(CONTAINMENTS[operator], column, _literal(kind, text))
    if operator in OPERATORS:
        raise ValueError(f"The operator '{operator}' does not apply to this type of field.")
    raise ValueError(f"There is no operator '{operator}'. Use one of: {', '.join(OPERATORS)}.")


def _quantified(field: WireField, operator: str, text: str) -> Func:
    """Such as `like(any).{a*,b*}`."""
    plain, _bracket, quantifier = operator.removesuffix(")").partition("(")
    if plain not in (*COMPARISONS, *PATTERNS):
        raise ValueError(f"There is no operator '{operator}'. Use one of: {', '.join(OPERATORS)}.")
    if quantifier not in ("any", "all"):
        raise ValueError(f"Write {plain}(any) or {plain}(all).")
    tests = [_compare(field, plain, value) for value in _array(text)]
    if not tests:
        return _sql("({})", Value(quantifier == "all"))
    return _join("OR" if quantifier == "any" else "AND", *tests)


def _array(text: str) -> list[str]:
    """As in PostgreSQL, the spaces round an item count only inside quotes."""
    items = [item.strip() for item in _items(text, "{}")]
    return [] if items == [""] else [_unquote(item) for item in items]


def _listed(kind: models.Field, item: str) -> str:
    """Only in free text, such as a name, can a space at either end be meant."""
    bare = item.strip()
    is_free_text = (kind.max_length or isinstance(kind, models.TextField)) and not kind.choices
    is_exact = is_free_text and not bare.isdecimal() and not _QUOTED.fullmatch(bare)
    return item if is_exact else _unquote(bare)


def _translate_pattern(match: re.Match[str]) -> str:
    return {"*": "%", "\\": "\\\\"}.get(match[0], match[0])


def _literal(kind: models.Field, text: str) -> Value:
    if isinstance(kind, ArrayField):
        items = [_scalar(kind.base_field, item) for item in _array(text)]
        return Value(items, kind)
    if isinstance(kind, models.JSONField):
        return Value(_json(text), kind)
    return Value(_scalar(kind, text), models.Field())


def _json(text: str) -> Any:
    try:
        value = json.loads(text)
        stored = json.dumps(value, allow_nan=False, ensure_ascii=False)
    except (ValueError, RecursionError) as error:
        raise ValueError("Must be JSON.") from error
    if "\\u0000" in stored or UNSTORABLE.search(stored):
        raise ValueError("A value cannot hold a NUL character.")
    return value


def _scalar(kind: models.Field, text: str) -> Any:
    if isinstance(kind, models.BooleanField):
        if text.lower() not in BOOLEANS:
            raise ValueError("Must be true or false.")
        return BOOLEANS[text.lower()]
    if isinstance(kind, models.IntegerField | models.ForeignKey):
        if not re.fullmatch(r"\s*[-+]?[0-9]{1,19}\s*", text) or int(text) not in BIGINT:
            raise ValueError("Must be a whole number of at most 64 bits.")
        return int(text)
    if isinstance(kind, models.DecimalField):
        if not _NUMBER.fullmatch(text):
            raise ValueError("Must be a number.")
        return Decimal(text)
    if isinstance(kind, models.DateTimeField):
        return parse_instant(text)
    if isinstance(kind, models.DateField):
        return parse_day(text)
    return text


def _items(text: str, brackets: str) -> list[str]:
    """What lies between a pair of brackets, split at the commas outside quotes and brackets."""
    opening, closing = brackets[0], brackets[1]
    if len(text) < 2 or text[0] != opening or text[-1] != closing:
        raise ValueError(f"Write the list between {opening} and {closing}.")
    inside = text[1:-1]
    items, start, position, depth, braces = [], 0, 0, 0, 0
    while depth >= 0 and (
        token := (_TOKEN_IN_BRACES if braces else _TOKEN).search(inside, position)
    ):
        position = token.end()
        depth += (token[0] == "(") - (token[0] == ")")
        braces += (token[0] == "{") - (token[0] == "}")
        if token[0] == "," and depth == 0:
            items.append(inside[start : token.start()])
            start = position
    if depth or braces:
        raise ValueError("The brackets do not match. Put a value with , ( or ) in double quotes.")
    return [*items, inside[start:]] if inside else []


def _unquote(text: str) -> str:
    quoted = _QUOTED.fullmatch(text)
    return re.sub(r"\\(.)", r"\1", quoted[1], flags=re.DOTALL) if quoted else text
