"""Putting effects into words: names through the reader's policies, and never too many lines."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import Model
from django.utils.text import capfirst, get_text_list
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from flexreg import models
from flexreg.days import FOREVER, Period, day_of, last_day
from flexreg.effects.view import View
from flexreg.vocabulary import PRODUCTS, number, spell_day

UNSEEN = gettext_lazy("This may also affect records that your party cannot see.")
MOST_OF_A_KIND = 20

# How a sentence calls a record: by its name, and when the reader may not read that.
_CALLED: dict[type[Model], tuple[Any, Any]] = {
    models.ControllableUnit: (gettext_lazy("the unit %(name)s"), gettext_lazy("a unit")),
    models.Group: (gettext_lazy("the group %(name)s"), gettext_lazy("a group")),
    models.GridArea: (gettext_lazy("the grid area %(name)s"), gettext_lazy("a grid area")),
    models.AccountingPoint: (
        gettext_lazy("accounting point %(name)s"),
        gettext_lazy("an accounting point"),
    ),
    models.Party: ("%(name)s", gettext_lazy("another party")),
    models.Entity: ("%(name)s", gettext_lazy("a member")),
}
_REFERENCES: dict[str, type[Model]] = {
    "unit": models.ControllableUnit,
    "group": models.Group,
    "shared_group": models.Group,
    "area": models.GridArea,
    "point": models.AccountingPoint,
    "entity": models.Entity,
    **dict.fromkeys(
        ["party", "provider", "operator", "supplier", "balance_party", "end_user"], models.Party
    ),
}
# A write can open these, so only a look from before it counts.
_LOOKED_AT_BEFORE = (models.ControllableUnit, models.Group, models.Entity)


class Named(NamedTuple):
    model: type[Model]
    id: int


@dataclass(frozen=True, slots=True)
class Products:
    ids: Iterable[int]


@dataclass(frozen=True, slots=True)
class Line:
    """Its words are spelt only if it is shown: a `Named`, a day, a period, or a list of these."""

    sentence: Any
    words: Mapping[str, Any] = field(default_factory=dict)
    is_readable: bool = True
    # Whether it only restates what the reader asked for on a record of its own.
    is_direct: bool = False


HIDDEN = Line("", is_readable=False)


def unit(unit_id: int) -> Named:
    return Named(models.ControllableUnit, unit_id)


def group(group_id: int) -> Named:
    return Named(models.Group, group_id)


def party(party_id: int) -> Named:
    return Named(models.Party, party_id)


def words_of(kept: Any) -> dict[str, Any]:
    """A ledger's row as words. A reference goes by its field's name, without `_id`."""
    words: dict[str, Any] = {}
    for name, value in kept._asdict().items():
        subject = name.removesuffix("_id")
        words[subject] = Named(_REFERENCES[subject], value) if subject in _REFERENCES else value
    if "energy_direction" in words:
        words["energy_direction"] = models.EnergyDirection(words["energy_direction"]).label
    return words


def spell_out(view: View, kinds: Iterable[Iterable[Line]]) -> tuple[list[str], list[str]]:
    """All the lines, and the direct ones among them."""
    shown = [line for kind in kinds for line in _capped(kind)]
    readable = [line for line in shown if line.is_readable]
    _look_up_names(view, readable)
    texts = [(_text(view, line), line.is_direct) for line in readable]
    unseen = [str(UNSEEN)] if len(readable) < len(shown) else []
    return [text for text, _is_direct in texts] + unseen, [text for text, own in texts if own]


def _capped(lines: Iterable[Line]) -> list[Line]:
    """Direct lines have a cap of their own, so that they never crowd out what others lose."""
    first: dict[bool, list[Line]] = {True: [], False: []}
    more = {True: 0, False: 0}
    hidden = []
    for line in lines:
        if not line.is_readable:
            hidden = [HIDDEN]
        elif len(first[line.is_direct]) < MOST_OF_A_KIND:
            first[line.is_direct].append(line)
        else:
            more[line.is_direct] += 1
    if more[True]:
        sentence = _("And %(count)s more of your own.")
        first[True].append(Line(sentence, {"count": more[True]}, is_direct=True))
    if more[False]:
        first[False].append(Line(_("And %(count)s more of that kind."), {"count": more[False]}))
    return [*first[True], *first[False], *hidden]


def _look_up_names(view: View, lines: list[Line]) -> None:
    words = [word for line in lines for word in line.words.values()]
    words += [each for word in words if isinstance(word, list) for each in word]
    named = [word for word in words if isinstance(word, Named)]
    for model in _CALLED:
        if model not in _LOOKED_AT_BEFORE:
            view.look_at(model, (each.id for each in named if each.model is model))


def _text(view: View, line: Line) -> str:
    sentence = str(line.sentence)
    used = {key: word for key, word in line.words.items() if f"%({key})s" in sentence}
    text = sentence % {key: _spelt(view, word) for key, word in used.items()}
    # A name keeps its own spelling, also at the start of a sentence.
    names = (view.name(*word) for word in used.values() if isinstance(word, Named))
    return text if any(name and text.startswith(f"{name} ") for name in names) else capfirst(text)


def _spelt(view: View, word: Any) -> str:
    match word:
        case Named(model, row_id):
            by_name, nameless = _CALLED[model]
            name = view.name(model, row_id)
            return str(nameless if name is None else by_name % {"name": name})
        case Products(ids):
            return _spelt(view, [PRODUCTS[each] for each in sorted(ids)])
        case Period():
            return _days(word)
        case datetime():
            return spell_day(day_of(word))
        case int():
            return number(word)
        case list():
            return str(get_text_list([_spelt(view, each) for each in word], _("and")))
    return str(word)


def _days(period: Period) -> str:
    first = spell_day(day_of(period.start))
    if period.end == FOREVER:
        return _("from %(first)s") % {"first": first}
    last = spell_day(last_day(period.end))
    sentence = _("on %(first)s") if first == last else _("from %(first)s to %(last)s")
    return sentence % {"first": first, "last": last}
