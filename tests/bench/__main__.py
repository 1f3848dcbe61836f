"""Times the working tree beside the released commit, and prints Markdown.

It exits with 1 if the gate is missed. docs/performance.md explains the method.
"""

import argparse
import os
import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import psutil

from tests.bench import bulk, comparison, loads
from tests.bench.original import SHAPES, Original, upgrade
from tests.bench.timing import HEAD, RELEASED
from tests.release.checkout import RELEASED_COMMIT, released_tree
from tests.site.processes import CHECKOUT

parser = argparse.ArgumentParser(prog="make bench ARGS=", description=__doc__)
add = parser.add_argument
add("--units", type=int, nargs="+", default=[100_000], help="the sizes, each from 3000 up")
add("--quick", action="store_true", help="the main requests, on the clustered shape")
add("--shape", nargs="+", choices=SHAPES)
add("--only", nargs="+", metavar="TEXT", help="requests with this in their name")
add("--party", type=int, nargs="+", metavar="ID", help="only these parties")
add("--everyone", action="store_true", help="every party for the portal and the writes too")
add("--noise", action="store_true", help="the released commit on both sides")
add("--bulk", nargs="+", choices=bulk.PARTS, help="these instead of the requests")
add("--loads", nargs="*", metavar="TEXT", help="one party under another's loads, on HEAD alone")
add("--load-seconds", type=int, metavar="S", default=20)
add("--import-rows", type=int, nargs="+", metavar="N", default=[10_000, 100_000])
add("--crowd-seconds", type=int, metavar="S", default=300)
add("--folder", type=Path, default=CHECKOUT / ".bench", help="keeps the registers")
options = parser.parse_args()
shapes = options.shape or (["clustered"] if options.quick else SHAPES)
names = [name for name in comparison.NAMES if any(text in name for text in options.only or [""])]
if options.quick and not options.only:
    names = comparison.QUICK
if not names:
    parser.error(f"--only matches none of: {'; '.join(comparison.NAMES)}")

# So that the servers are stopped.
signal.signal(signal.SIGTERM, signal.default_int_handler)
sys.stdout.reconfigure(line_buffering=True)
started, tree = time.monotonic(), released_tree()
folder = options.folder.resolve() / RELEASED_COMMIT[:12]
originals = [Original(tree, folder, shape, units) for units in options.units for shape in shapes]
with ThreadPoolExecutor(os.cpu_count()) as pool:
    list(pool.map(Original.make, originals))

faults = []
for original in originals:
    title = f"{original.shape} shape, {original.units:,} units"
    print(f"### The {title}\n")
    with (
        closing(original.copy("released", tree)) as released,
        closing(original.copy("head", tree if options.noise else CHECKOUT)) as head,
    ):
        print(f"The upgrade takes {upgrade(head, released):.0f} s.\n")
        sides = {RELEASED: released, HEAD: head}
        if options.bulk:
            bulk.compare(sides, original, options)
            continue
        if options.loads is None:
            found = comparison.compare(sides, original.facts(), names, options)
        else:
            found = loads.run(head, original.facts(), options)
        faults += [f"- {title}, {fault}" for fault in found]

machine = f"{os.cpu_count()} processors and {psutil.virtual_memory().total / 2**30:.0f} GB"
print(f"Against {RELEASED_COMMIT[:7]}, on {machine}, in {time.monotonic() - started:.0f} s.")
if not options.bulk:
    print("The gate is missed:\n" if faults else "What was run passes the gate.", *faults, sep="\n")
sys.exit(bool(faults))
