"""Scopes, written `<verb>:<module>[:<part>...]`, and how they cover and narrow one another."""

from collections.abc import Iterable, Sequence

VERBS = ("read", "use", "manage")
ANONYMOUS = ("use:auth", "read:data")
BROWSER = ("manage:auth", "manage:data")


def _parse(scope: str) -> tuple[tuple[str, ...], int]:
    verb, *path = scope.split(":")
    return tuple(path), VERBS.index(verb)


def covers(held: Iterable[str], needed: str) -> bool:
    needed_path, needed_rank = _parse(needed)
    return any(
        rank >= needed_rank and needed_path[: len(path)] == path for path, rank in map(_parse, held)
    )


def narrow(held: Sequence[str], limit: Sequence[str]) -> tuple[str, ...]:
    """The intersection, but spelled as `held` is when the limit takes nothing away."""
    return tuple(held) if all(covers(limit, scope) for scope in held) else intersect(held, limit)


def intersect(ours: Iterable[str], theirs: Iterable[str]) -> tuple[str, ...]:
    """For each pair on one branch, the longer path with the lower verb."""
    others = [_parse(scope) for scope in theirs]
    shared = {
        (max(path, other_path, key=len), min(rank, other_rank))
        for path, rank in map(_parse, ours)
        for other_path, other_rank in others
        if path[: len(other_path)] == other_path[: len(path)]
    }
    return tuple(":".join([VERBS[rank], *path]) for path, rank in sorted(shared))
