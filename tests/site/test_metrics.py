"""`/metrics` of real processes."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from threading import Thread

from flexreg.shares import sizes
from tests.metrics.scraping import BEARER, TOKEN, Scrape
from tests.site.processes import eventually, finish, free_port, get, is_running

POOL = sizes.connections()
PLAIN_WSGI = """
import os, sys
os.environ["DJANGO_SETTINGS_MODULE"] = "fis.settings"
from wsgiref.simple_server import make_server
from fis.wsgi import application
server = make_server("127.0.0.1", int(sys.argv[1]), application)
print("ready", flush=True)
server.serve_forever()
"""


def scrape(port):
    return Scrape(get(port, "/metrics", **BEARER).body)


def checks(port):
    return scrape(port).sum("fis_http_requests_total", route="/healthz")


def test_counts_are_summed_over_workers_and_outlive_them(site):
    port = free_port()
    server = site.start("serve", f"--port={port}", "--workers=2", FIS_METRICS_TOKEN=TOKEN)
    assert server.stdout.readline().startswith("FIS is serving"), finish(server).stderr
    Thread(target=server.stderr.read, daemon=True).start()
    statuses = []

    def both_have_served():
        with ThreadPoolExecutor(8) as pool:
            statuses.extend(pool.map(lambda _: get(port, "/healthz").status, range(40)))
        return len(list(site.folder.glob("metrics/*/histogram_*.db"))) == 2

    assert eventually(both_have_served)
    assert [checks(port) for _ in range(10)] == [len(statuses)] * 10
    assert eventually(lambda: scrape(port).sum("fis_db_pool_max_connections") == 2 * POOL)
    assert eventually(lambda: scrape(port).sum("fis_db_pool_connections", state="busy") == 0)
    assert scrape(port).sum("fis_db_pool_connections", state="idle") >= 2
    assert eventually(lambda: scrape(port).sum("fis_job_workers") == 1)

    files = site.folder.glob("metrics/*/histogram_*.db")
    workers = [int(file.stem.split("_")[1]) for file in files]
    os.kill(workers[0], signal.SIGKILL)
    assert eventually(lambda: not is_running(workers[0]))

    def counts_stay_and_gauges_go():
        # The port still leads to the dead worker until it has been replaced.
        with suppress(ConnectionError):
            assert checks(port) == len(statuses)
            return not list(site.folder.glob(f"metrics/*/gauge*_{workers[0]}.db"))

    assert eventually(counts_stay_and_gauges_go)


def test_another_wsgi_server_with_no_database_tells_what_it_can_and_starts_from_zero(site):
    def start(port):
        nowhere = f"postgresql://fis@/fis?host={site.folder}"
        variables = {"FIS_METRICS_TOKEN": TOKEN, "FIS_DATABASE_URL": nowhere}
        server = site.python("-c", PLAIN_WSGI, str(port), **variables)
        assert server.stdout.readline(), finish(server).stderr
        return server

    def unknown_paths(scraped):
        return scraped.sum("fis_http_requests_total", status="404")

    servers = [start(first := free_port()), start(second := free_port())]
    assert get(first, "/api/v0/nothing").status == get(second, "/api/v0/nothing").status == 404
    scraped = scrape(first)
    assert unknown_paths(scraped) == 2
    assert "\nfis_database_up 0.0\n" in scraped.text
    assert "fis_queue_length" not in scraped.text

    for server in servers:
        server.kill()
        server.wait()
    start(third := free_port())
    assert unknown_paths(scrape(third)) == 0
