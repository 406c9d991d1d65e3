"""A child, and a worker's job, that load numpy's library while a thread waits for input."""

import os
import sys
import threading
import time


def load_numpy():
    """What a first `import numpy` shows to the rule in `windows_pipe`, whether or not numpy is loaded already."""
    time.sleep(0.2)  # For the reading thread to begin.
    sys.audit("import", "numpy", "_multiarray_umath")


def read_and_load_numpy(flag):
    threading.Thread(target=os.read, args=[0, 1], daemon=True).start()
    load_numpy()
    flag.touch()
    return os.getpid()


if __name__ == "__main__":
    from runner.core.child_process import Parent
    from runner.core.models import Stored

    parent = Parent()
    parent.listen(lambda line: None, lambda: None)
    load_numpy()
    print("chatter of a library")
    parent.send(Stored())
