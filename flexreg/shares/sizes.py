"""How large a web worker is. All that is not fixed here follows from the settings' shares."""

from django.conf import settings

# Requests that run at one time. More would only slow each other down, since they share one
# interpreter. The others sleep in line, and hold no database connection.
TURNS = 8
TURNS_OF_A_CALLER = 2
# It has one more for a request that has waited this long, so that two slow ones do not stop it.
SPARE_TURN_SECONDS = 0.25
# For /healthz, /metrics, static files, and saying no.
KEPT_THREADS = 8
# How long a request may keep its turn while it waits for a lock.
LOCK_SECONDS = 2


def shared_threads() -> int:
    return int(6 * settings.FIS_SHARE_THREADS)


def threads() -> int:
    return shared_threads() + KEPT_THREADS


def costly_places() -> int:
    return int(2 * settings.FIS_SHARE_COSTLY)


def connections() -> int:
    """Two are for what has no turn: a scrape, and the watch on a preview."""
    return TURNS + costly_places() + 2
