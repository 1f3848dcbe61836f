"""`make bench`: measures the register against its targets, and prints Markdown."""

import argparse
import os
import sys
from contextlib import ExitStack, closing
from pathlib import Path

import psutil

from tests.bench import bulk, requests
from tests.bench.register import Register

PARTS = ("requests", "export", "crowd", "snapshots", "imports")

parser = argparse.ArgumentParser(prog="make bench ARGS=", description=__doc__)
parser.add_argument("--units", type=int, nargs="+", default=[100_000, 1_000_000])
parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
parser.add_argument("--work", default="", help="only the requests with this in their name")
parser.add_argument("--rounds", type=int, default=30)
parser.add_argument("--crowd-seconds", type=int, default=300)
parser.add_argument("--folder", type=Path, default=Path(".bench"), help="keeps the registers")
options = parser.parse_args()

sys.stdout.reconfigure(line_buffering=True)
print(f"{os.cpu_count()} processors, {psutil.virtual_memory().total / 2**30:.0f} GB\n")
with ExitStack() as stack:
    registers = []
    for units in sorted(options.units):
        register = stack.enter_context(closing(Register(options.folder.resolve() / str(units))))
        register.fill(units)
        register.serve()
        registers.append(register)
    parts = {
        "requests": lambda: requests.measure(registers, options.rounds, options.work),
        "export": lambda: bulk.export(registers[-1]),
        "crowd": lambda: bulk.crowd(registers[-1], options.crowd_seconds),
        "snapshots": lambda: bulk.snapshots(registers[-1]),
        # Last, since it leaves the register larger.
        "imports": lambda: bulk.imports(registers[-1]),
    }
    for name in PARTS:
        if name in options.only:
            parts[name]()
