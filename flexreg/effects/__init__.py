"""What a write takes from anyone, worked out by running it and told as its reader may read it."""

from flexreg.effects.lines import UNSEEN
from flexreg.effects.parties import leftovers
from flexreg.effects.watch import Outcome, Watch, watching

__all__ = ["UNSEEN", "Outcome", "Watch", "leftovers", "watching"]
