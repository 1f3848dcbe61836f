"""Filling in any form from its HTML, by trying values until it is saved."""

import json
import re
from collections import deque
from dataclasses import dataclass
from itertools import islice
from urllib.parse import urlencode

from tests.exchange.spreadsheets import on
from tests.saving.browsing import TICKED, Moment, Page, Sending, route_of
from tests.saving.stored import Difference

MOST_TRIES = 15
MOST_STEPS = 4
MOST_SUGGESTIONS = 4


class Unsendable(Exception):
    pass


@dataclass(frozen=True)
class Saved:
    """One way through a form and its questions."""

    # Each POST, with the moment before it. The last one saves.
    steps: list[tuple[Moment, Sending]]
    answer: Page
    after: Moment

    @property
    def difference(self):
        return Difference(self.steps[-1][0].rows, self.after.rows)


def save(browser, opened, form, samples):
    """A refused field takes its next value. If no field is blamed, each in turn does."""
    browser.return_to(opened)
    options = {name: _options(browser, form, name, samples) for name in form.fields}
    waiting, tried, complaints = deque([dict.fromkeys(options, 0)]), [], []
    if "seen_at" in form.fields and _typed(options, waiting[0]).items() <= form.untouched.items():
        # A record's form is unlikely to write as it stands.
        waiting.extendleft(reversed(_next_choices(options, waiting[0])))
    while waiting and len(complaints) < MOST_TRIES:
        if (choice := waiting.popleft()) in tried:
            continue
        tried.append(choice)
        browser.return_to(opened)
        steps, answer = send(browser, opened, form.sending(_typed(options, choice)))
        if answer.location:
            saved = Saved(steps, answer, browser.now())
            # A step that only leads on says nothing. Any other form must write.
            if saved.difference.writes or not answer.messages:
                return saved
        complaints.append(f"{answer.complaints} {answer.messages or ''}")
        blamed = {name: place for name, place in choice.items() if name in answer.faulty_fields}
        waiting.extendleft(choice | each for each in _next_choices(options, blamed))
        waiting += _next_choices(options, choice)
    raise Unsendable(" | ".join(dict.fromkeys(complaints)))


def _typed(options, choice):
    return {name: options[name][place] for name, place in choice.items()}


def _next_choices(options, choice):
    movable = (name for name, place in choice.items() if place + 1 < len(options[name]))
    return [choice | {name: choice[name] + 1} for name in movable]


def send(browser, opened, sending):
    """Send a form and say yes to its questions. Gives the steps and the last answer."""
    steps = [(opened, sending)]
    while question := question_in(answer := browser.post(steps[-1][1])):
        assert len(steps) < MOST_STEPS, f"{sending.address} never stops asking"
        steps.append((browser.now(), question.sending()))
    return steps, answer


def question_in(page):
    asked = (form for form in page.forms if form.button.get("name") == "confirmed")
    return next(asked, None) if page.status == 200 else None


def _options(browser, form, name, samples):
    """The values to try for a field, each as a list, with the likeliest first."""
    fields, own = form.fields[name], form.untouched[name]
    field = fields[0]
    if field.get("type") == "hidden":
        return [own]
    for pattern, sample in samples.items():
        if re.search(f"({pattern})$", f"{route_of(form.address)} {name}"):
            return [[sample], own]
    guesses = [[value] for value in _guesses(browser, fields) if [value] != own]
    # Django marks no checkbox as required, since one of the row would do.
    is_needed = (field.has_attr("required") or len(fields) > 1) and not any(own)
    # So that a form for changing a record does change it.
    is_prose = field.name == "textarea" or (name.endswith(("name", "reference")) and any(own))
    return [*guesses, own] if is_needed or is_prose else [own, *guesses]


def _guesses(browser, fields):
    field = fields[0]
    if field.has_attr("data-ajax--url"):
        return [] if field.find(selected=True, string=True) else _suggested_in_admin(browser, field)
    if field.has_attr("hx-get"):
        options = browser.get(field["hx-get"]).soup.find_all("option", limit=MOST_SUGGESTIONS)
        return [option["value"] for option in options]
    if field.name == "select":
        return [option["value"] for option in field.find_all("option") if option["value"]]
    if field.get("type") in TICKED:
        return [each.get("value", "on") for each in fields]
    if field.get("type") == "date":
        return [on(1), on(40)]
    if field.get("type") == "datetime-local":
        return [f"{on(-1)}T12:00:00"]
    if field.get("type") == "number" or field.has_attr("inputmode"):
        return ["7"]
    return ["Sample", "Another"]


def _suggested_in_admin(browser, field):
    names = ("app_label", "model_name", "field_name")
    query = urlencode({name: field[f"data-{name.replace('_', '-')}"] for name in names})
    found = json.loads(browser.get(f"{field['data-ajax--url']}?{query}").response.content)
    return [each["id"] for each in islice(found["results"], MOST_SUGGESTIONS)]
