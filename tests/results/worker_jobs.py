"""Jobs in a module of their own, which a worker imports without pytest."""

import os
import time


def wait_for_file(path):
    deadline = time.monotonic() + 120
    while not path.exists() and time.monotonic() < deadline:
        time.sleep(0.01)
    return os.getpid()


def noisy_pid(path):
    os.write(1, b"what a C library might print")
    path.touch()
    return os.getpid()


def die_in_a_worker(path, parent_pid):
    path.touch()
    if os.getpid() != parent_pid:
        os._exit(1)
    return os.getpid()
