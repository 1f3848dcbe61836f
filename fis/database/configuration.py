"""Builds Django's database settings, for commands and for web workers."""

from typing import Any

import psycopg
from psycopg.conninfo import conninfo_to_dict

from fis.database.connection import Connection
from fis.embedded.cluster import DATABASE, PORT, ROLE, Cluster
from fis.errors import SetupError
from flexreg.shares import sizes

ENGINE = "fis.database"
# Starting parallel workers takes longer than most requests do. And a merge join reads one of its
# tables from the start, however far in the page begins.
FOR_PAGES = {"max_parallel_workers_per_gather": "0", "enable_mergejoin": "off"}
# Or PostgreSQL keeps the locks of a lost machine's job for hours, and nobody can take it over.
KEEPALIVES = {
    "tcp_keepalives_idle": "10",
    "tcp_keepalives_interval": "5",
    "tcp_keepalives_count": "4",
}


def embedded_database(cluster: Cluster) -> dict[str, Any]:
    return {
        "ENGINE": ENGINE,
        "NAME": DATABASE,
        "USER": ROLE,
        "PORT": PORT,
        "OPTIONS": {"embedded": cluster, "options": "-c jit=off", "session": {}},
    }


def external_database(url: str) -> dict[str, Any]:
    try:
        address = conninfo_to_dict(url)
    except psycopg.ProgrammingError:
        # The parser's own message may quote the password.
        address = {}
    if not address.get("dbname"):
        raise SetupError(
            "FIS_DATABASE_URL does not name a PostgreSQL database. "
            "Write it as postgresql://user:password@host:5432/name."
        )
    named = {key.upper(): address.pop(key, "") for key in ("user", "password", "host", "port")}
    name = address.pop("dbname")
    # What the address itself sets comes first.
    ours = {"jit": "off"} | KEEPALIVES
    session = {key: value for key, value in ours.items() if key not in str(address.get("options"))}
    return {
        "ENGINE": ENGINE,
        "NAME": name,
        **named,
        "OPTIONS": {"connect_timeout": 10, "options": "", **address, "session": session},
    }


def web_options(options: dict[str, Any], statement_timeout: int) -> dict[str, Any]:
    """A command's OPTIONS, with what only requests should have: a pool and time limits."""
    limits = {
        "statement_timeout": f"{statement_timeout}s",
        "lock_timeout": f"{sizes.LOCK_SECONDS}s",
    }
    return options | {
        "session": options.get("session", {}) | limits | FOR_PAGES,
        "pool": {
            "connection_class": Connection,
            "min_size": 1,
            "max_size": sizes.connections(),
            "timeout": 5,
            # The pool doubles its pause between attempts. Giving up early, to begin afresh with
            # the next request, keeps it from sleeping through the database's return.
            "reconnect_timeout": 2,
        },
    }
