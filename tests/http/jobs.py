"""Jobs for worker processes, which can import only what has a module of its own."""

import os
import threading
import time

from stagesvc.experiments.access import add_token

HUGE_GRID = {
    "groups": list(range(2, 300)),
    "n0": list(range(5, 25)),
    "margin_ratio": [0.9],
    "effect_size": [3],
    "alpha": [0.001],
}
"""A table that takes minutes."""


def process_id(_service):
    return os.getpid()


def crash(_service):
    os._exit(1)


def fail(_service):
    return 1 / 0


def wait_for(path, _service):
    while not path.exists():
        time.sleep(0.01)


def hang_while_writing(service):
    with service.database.writing() as connection:
        add_token(connection, "x", "read")
        threading.Event().wait()
