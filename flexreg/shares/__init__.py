"""Each caller's share of a web worker, and telling it that the register is busy."""

from flexreg.shares.stays import Cause, Stay, aside, busy, caller_name, current_stay, held_up

__all__ = ["Cause", "Stay", "aside", "busy", "caller_name", "current_stay", "held_up"]
