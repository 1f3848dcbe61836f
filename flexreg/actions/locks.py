"""The kinds of advisory lock that the register takes, so that no two share a key."""

from enum import IntEnum


class Space(IntEnum):
    INBOX = 1
    IMPORT = 2
    GRID = 3
    PORTFOLIO = 4
    RETRY = 5
