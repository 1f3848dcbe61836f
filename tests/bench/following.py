"""Following events by a cursor, which the released commit does not serve."""

import json
from functools import cache
from urllib.parse import quote

from tests.bench.register import WrongAnswer
from tests.bench.work import EVENTS, FISO, Work, largest, portfolio

NAMES = BEHIND, LEVEL = "following events, an import behind", "following events, none new"
IMPORTED_ROWS = 1000


def works(facts, visitor, party_ids):
    """Imports a file, so that there is something to follow. Empty where no cursor is served."""
    [fiso] = [party for party in facts["parties"] if party["role"] == FISO]
    [importer] = [party for party in facts["parties"] if largest(facts, party)]
    if not _cursor(visitor, fiso):
        return []
    [last] = json.loads(visitor.call(fiso, f"{EVENTS}?order=id.desc&limit=1")[1])
    followers = [party for party in facts["parties"] if not party_ids or party["id"] in party_ids]
    before = {party["id"]: _cursor(visitor, party) for party in followers}
    visitor.call(importer, *portfolio(facts, IMPORTED_ROWS))
    after = {party["id"]: _cursor(visitor, party) for party in followers}
    if None in (*before.values(), *after.values()):
        raise WrongAnswer("some parties get no cursor")

    # With one writer, the order of ids is the order of commits.
    @cache
    def polled(party_id):
        [party] = [party for party in facts["parties"] if party["id"] == party_id]
        return json.loads(visitor.call(party, f"{EVENTS}?id=gt.{last['id']}&limit=100")[1])

    def following(cursors):
        return lambda facts, party: f"{EVENTS}?after={quote(cursors[party['id']])}&limit=100"

    return [
        Work(BEHIND, following(before), expected=lambda party: polled(party["id"])),
        Work(LEVEL, following(after), expected=lambda party: []),
    ]


def _cursor(visitor, party):
    response = visitor.open(party, f"{EVENTS}?after=now")
    response.read()
    return response.getheader("Next-Cursor")
