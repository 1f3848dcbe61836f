"""Where `fis serve` listens: its arguments, which are needed before the settings are read."""

import argparse
import os

WILDCARDS = {"0.0.0.0": "127.0.0.1", "::": "::1"}
MOST_WORKERS = 32


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--demo", action="store_true", help="Serve made-up data, from a folder of its own."
    )
    parser.add_argument("--host", default="127.0.0.1", help="Default: %(default)s.")
    parser.add_argument("--port", type=_port, default=8000, help="Default: %(default)s.")
    parser.add_argument(
        "--workers",
        type=_workers,
        default=min(os.cpu_count() or 1, 8),
        help="Processes that answer requests. Default: one for each processor, at most 8.",
    )
    parser.add_argument(
        "--no-worker", action="store_true", help="Leave the jobs to a `fis worker` of your own."
    )


def url(host: str, port: int) -> str:
    """The address at which this machine reaches the server."""
    host = WILDCARDS.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _port(value: str) -> int:
    return _from_one_to(65535, value)


def _workers(value: str) -> int:
    return _from_one_to(MOST_WORKERS, value)


def _from_one_to(most: int, value: str) -> int:
    if not value.isdecimal() or not 1 <= int(value) <= most:
        raise argparse.ArgumentTypeError(f"{value!r} is not a number from 1 to {most}")
    return int(value)
