"""A whole register, history included, as one JSON Lines file."""

from flexreg.exchange.snapshot.dump import dump
from flexreg.exchange.snapshot.format import SnapshotError
from flexreg.exchange.snapshot.load import claim_empty_register, load

__all__ = ["SnapshotError", "claim_empty_register", "dump", "load"]
