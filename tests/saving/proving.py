"""The three promises of a form. Each proof yields a sentence for each way in which it fails."""

import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import product
from threading import Barrier

from django.conf import settings
from django.db import DatabaseError, connection, transaction
from django.utils import timezone

from flexreg import models, projections
from flexreg.models.history import save_records
from flexreg.portal import tabs
from tests.saving import filling
from tests.saving.browsing import Browser, route_of
from tests.saving.stored import Difference

THEIRS = "Theirs"
PATIENCE = 60


def faults_in(crawl):
    """Everything that is wrong with the pages and forms that a crawl finds."""
    faults = []
    with _second_connection() as elsewhere:
        for form, saved in crawl:
            found = [
                *sent_twice_at_once(crawl.browser, saved, elsewhere),
                *sent_after_a_change_of_party(crawl.member, saved),
                *sent_after_a_change_of_record(crawl.browser, saved),
            ]
            faults += [f"{route_of(form.address)} {fault}" for fault in found]
    return list(dict.fromkeys(crawl.faults + faults))


@contextmanager
def _second_connection():
    with ThreadPoolExecutor(1) as thread:
        try:
            yield thread
        finally:
            thread.submit(lambda: connection.close()).result()


def _outcome(answer):
    """Without the numbers of new records, which differ from one saving to the next."""
    return re.sub("[0-9a-f]{16}|[0-9]+", "0", f"{answer.location} {answer.messages}")


def sent_twice_at_once(browser, saved, elsewhere):
    ready, sending = saved.steps[-1]
    browser.return_to(ready)
    line = Barrier(2, timeout=PATIENCE)

    def click():
        # Each has the cookies from before, since a browser drops the answer to the first click.
        twin = Browser(ready.cookies)
        with connection.execute_wrapper(_first_query_waiting_at(line)):
            return twin, twin.post(sending)

    other = elsewhere.submit(click)
    clicks = [click(), other.result()]
    written = Difference(ready.rows, browser.now().rows).counts
    if written != (once := saved.difference.counts):
        yield f"sent twice, writes {dict(written - once)} more and {dict(once - written)} less"
    first, second = (answer for _twin, answer in clicks)
    is_same = (first.location, first.messages) == (second.location, second.messages)
    if not is_same or _outcome(first) != _outcome(saved.answer):
        yield f"sent twice, answers {_told(first)} and {_told(second)}"
    elif len({twin.cookies.get(settings.SESSION_COOKIE_NAME) for twin, _answer in clicks}) > 1:
        yield "sent twice, leaves only one of the two answers signed in"


def _told(answer):
    return f"{answer.location} {answer.messages}" if answer.location else answer.complaints


def _first_query_waiting_at(line):
    has_waited = False

    def run(execute, *query):
        nonlocal has_waited
        if not has_waited:
            has_waited = True
            line.wait()
        return execute(*query)

    return run


def sent_after_a_change_of_party(member, saved):
    """The crawl has sent it so already. Here its address names the other party too."""
    browser, (opened, sending) = member.browser, saved.steps[0]
    if saved.difference.authors - member.identities:
        yield "sent after a change of party, acts as the other party"
    named, rest = tabs.split(sending.address)
    if not named:
        return
    browser.return_to(opened)
    misdirected = replace(sending, address=f"/as/{member.other.id}{rest}")
    steps, answer = filling.send(browser, opened, misdirected)
    done = Difference(steps[-1][0].rows, browser.now().rows)
    if done.authors - member.identities:
        yield "sent to the other party's address, acts as the other party"
    elif (_outcome(answer), done.counts) != (_outcome(saved.answer), saved.difference.counts):
        yield f"sent to the other party's address, does not act as its page's: {_told(answer)}"


def sent_after_a_change_of_record(browser, saved):
    """The change comes before each step in turn: the form itself, and then its questions."""
    for change, (moment, sending) in product(_records_of(saved.difference), saved.steps):
        browser.return_to(moment)
        is_marked = _change_meanwhile(change)
        changed = browser.now()
        answer = browser.post(sending)
        question = filling.question_in(answer)
        # A question that shows the new value, or says that there is one, lets the person decide.
        is_expected = sending is not saved.steps[-1][1]
        if question and is_expected and is_marked and THEIRS not in answer.soup.get_text():
            filling.send(browser, changed, question.sending())
        if Difference(changed.rows, browser.now().rows).of(change):
            yield f"overwrites a change to {change.model._meta.db_table} that it never showed"


def _records_of(difference):
    """One stored row of each table that the form changes or removes.

    What the register changes as a consequence is left out, since it starts from the latest version.
    """
    by_person = {
        (each.model.instance_type, (each.after["id"],))
        for each in difference.changes
        if each.after.get("replaced_by")
    }
    found = {
        each.model: each
        for each in difference.writes
        if each.before and ((each.model, each.key) in by_person or each.model is models.Login)
    }
    return found.values()


def _change_meanwhile(change):
    """Give a record a new version. Says whether it now holds the word `THEIRS`."""
    row = change.model.objects.get(pk=change.key[0])
    fields = [each for each in row._meta.fields if each.editable and not each.primary_key]
    fields.sort(key=lambda each: (each.name != "name", each.column not in change.columns))
    values = [(each, value) for each in fields for value in _other_values(each, row)]
    for field, value in sorted(values, key=lambda pair: pair[1] != THEIRS):
        old = getattr(row, field.attname)
        setattr(row, field.attname, value)
        # Whichever value the database's constraints accept.
        with suppress(DatabaseError), transaction.atomic():
            _store(row)
            return value == THEIRS
        setattr(row, field.attname, old)
    _store(row)
    return False


def _other_values(field, row):
    value = getattr(row, field.attname)
    if field.choices:
        return [choice for choice, _label in field.choices if choice != value]
    if field.get_internal_type() in ("CharField", "TextField"):
        return [THEIRS]
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, datetime):
        return [value + timedelta(days=1)]
    return [value[:1]] if isinstance(value, list) and value[1:] else []


@transaction.atomic
def _store(row):
    if isinstance(row, models.Record):
        row.stamp(timezone.now(), models.SYSTEM_IDENTITY)
        save_records([row])
        projections.refresh(projections.units_affected([row]))
    else:
        row.save()
