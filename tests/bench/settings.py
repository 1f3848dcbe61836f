"""The real site, with the baseline's routes beside its own."""

from fis.settings import *  # noqa: F403

ROOT_URLCONF = "tests.bench.baseline"
