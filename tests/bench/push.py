"""Measures webhooks on a real `fis serve`, with a receiver of its own on this machine.

python -m tests.bench.push
"""

import argparse
import atexit
import os
import random
import shutil
import statistics
import tempfile
import time
from contextlib import closing
from pathlib import Path

import django
import psutil

from tests.jobs.receiver import Receiver
from tests.site.processes import Site, eventually, free_port, serving


class Register:
    """Units, and a webhook of their grid's operator, who is told of each change."""

    def __init__(self, receiver, units):
        from flexreg import actions, models
        from flexreg.access import CREATE, SYSTEM
        from flexreg.actions.webhooks.signing import secret_of
        from tests import builders as build
        from tests.world import World

        world, self.receiver = World(), receiver
        unit = {"name": "Charger", "regulation_direction": "up", "maximum_available_capacity": 11}
        # The operator is not told of changes to a unit that is still new.
        unit |= {"point_id": world.point.id, "status": "inactive"}
        writes = [actions.Write(unit) for _number in range(units)]
        actions.write_many(SYSTEM, CREATE, models.ControllableUnit, writes)
        self.unit_ids = [write.row.id for write in writes]
        self.told = models.Notification.objects.filter(party=world.operator).order_by("id")
        self.webhook = build.make(models.Webhook, party_id=world.operator.id, url=receiver.url)
        receiver.secret = secret_of(self.webhook)

    def rename(self, count):
        from flexreg import actions, models
        from flexreg.access import SYSTEM, UPDATE

        name = {"name": f"Charger {time.time_ns()}"}
        writes = [actions.Write(name, id) for id in self.unit_ids[:count]]
        actions.write_many(SYSTEM, UPDATE, models.ControllableUnit, writes)

    def set_status(self, status):
        from tests.builders import edit

        edit(self.webhook, status=status)

    def await_deliveries(self, count):
        assert eventually(lambda: len(self.receiver.deliveries) >= count), "Nothing came."


def seconds_to_receipt(register, rounds):
    deliveries = register.receiver.deliveries
    for _round in range(rounds):
        # Or the writes would fall in step with the worker's looks.
        time.sleep(random.uniform(0.1, 0.6))
        before = len(deliveries)
        register.rename(1)
        committed = time.time()
        register.await_deliveries(before + 1)
        yield deliveries[-1].time - committed


def drained_a_second(register, backlog):
    """Counted from the commit that resumes the webhook."""
    register.set_status("paused")
    before, earlier = len(register.receiver.deliveries), register.told.count()
    for start in range(0, backlog, len(register.unit_ids)):
        register.rename(backlog - start)
    expected = list(register.told[earlier:].values_list("id", flat=True))
    register.set_status("active")
    began = time.time()
    register.await_deliveries(before + -(-len(expected) // 100))
    came = register.receiver.deliveries[before:]
    assert [id for each in came if each.is_verified for id in each.ids] == expected
    return len(expected) / (came[-1].time - began)


def idle_worker(server, seconds):
    """The percentage of a processor, and the megabytes."""
    children = psutil.Process(server.pid).children(recursive=True)
    [worker] = [child for child in children if "worker" in child.cmdline()]
    return worker.cpu_percent(seconds), worker.memory_info().rss / 1e6


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rounds", type=int, default=60, help="single writes to time")
    parser.add_argument("--backlog", type=int, default=20_000, help="notifications to drain")
    parser.add_argument("--units", type=int, default=2000, help="units that the party reads")
    parser.add_argument("--idle", type=int, default=30, help="seconds to watch the idle worker")
    options = parser.parse_args()

    folder = tempfile.mkdtemp(prefix="fis-push-")
    # Registered first, so that it runs after this process has left the embedded database.
    atexit.register(shutil.rmtree, folder)
    settings = {"FIS_WEBHOOK_NETWORKS": "127.0.0.1", "FIS_DATA_DIR": folder}
    for name in [name for name in os.environ if "FIS_" in name]:
        del os.environ[name]
    with Receiver() as receiver, closing(Site(Path(folder))) as site:
        server = serving(site, free_port(), **settings)
        os.environ.update(settings, DJANGO_SETTINGS_MODULE="fis.settings")
        django.setup()
        register = Register(receiver, options.units)

        times = list(seconds_to_receipt(register, options.rounds))
        median, p95 = statistics.median(times), statistics.quantiles(times, n=20)[-1]
        print(f"commit to receipt: median {median:.2f} s, p95 {p95:.2f} s", flush=True)
        rate = drained_a_second(register, options.backlog)
        print(f"a backlog of {options.backlog:,}: {rate:,.0f} a second", flush=True)
        processor, memory = idle_worker(server, options.idle)
        print(f"the idle worker: {processor:.1f}% of a processor, {memory:.0f} MB")


if __name__ == "__main__":
    main()
