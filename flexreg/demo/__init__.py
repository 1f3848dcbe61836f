"""A made-up Norwegian register, played through the real actions by the parties themselves."""

from flexreg.demo.story import DEFAULT_SEED, DEFAULT_UNITS, fill
from flexreg.demo.welcome import welcome

__all__ = ["DEFAULT_SEED", "DEFAULT_UNITS", "fill", "welcome"]
