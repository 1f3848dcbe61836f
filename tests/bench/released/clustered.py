"""`fis demo`, but each party's units lie side by side in the table instead of all through it.

The demo draws a unit's parties by lot. Here each lot is the unit's place in the table, so that
every party keeps its share of the units and gets them in one run of ids.
"""

import sys

import django
from django.core.management import call_command

django.setup()

from flexreg.demo.nation import plans  # noqa: E402


def place(shift):
    """From 0 up to 1, like a lot. The shifts differ so that the roles' runs do not line up."""
    return f"((n + %(units)s * {shift} / 100) %% %(units)s / %(units)s::float8)"


LOTS = {
    "area": place(50),
    "supplier": place(0),
    # The largest provider has the lots below 0.4, and the others share the rest.
    "size": place(70),
    "tail": f"(greatest({place(70)} - 0.4, 0) / 0.6)",
    "gone": place(55),
    "rival": place(20),
}

for name, lot in LOTS.items():
    assert plans.chance(name) in plans._PLAN, name
    plans._PLAN = plans._PLAN.replace(plans.chance(name), lot)
call_command("demo", *sys.argv[1:])
