"""Runs jobs on every core.

This process starts on the jobs at once. Workers are started only if the work lasts, and take a job only once they are
ready, so that a short task never waits for one.
"""

import io
import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib import import_module
from queue import SimpleQueue
from typing import Any, Generic, TypeVar

from runner.core.child_process import start_child, take_pipes
from runner.core.system import usable_cores

T = TypeVar("T")
Progress = Callable[[int, int], None]

_PATIENCE_S = 1.0
_REPORT_EVERY_S = 0.2
_LOST = object()


def run_all(
    jobs: Sequence[Callable[[], T]], progress: Progress | None = None, patience_s: float = _PATIENCE_S
) -> list[T]:
    """What each job returns. Jobs and their results must pickle. `progress` is called from another thread."""
    if not jobs:
        return []
    from threadpoolctl import threadpool_limits

    crew = _Crew(jobs, progress)
    try:
        crew.start(min(usable_cores(), len(jobs)) - 1, patience_s)
        # Our matrices are small, and BLAS threads would only fight the workers for the cores.
        with threadpool_limits(1):
            return crew.work()
    finally:
        crew.dismiss()


class _Crew(Generic[T]):
    def __init__(self, jobs: Sequence[Callable[[], T]], progress: Progress | None) -> None:
        self._jobs = jobs
        self._progress = progress or (lambda done, total: None)
        self._results: dict[int, T] = {}
        self._waiting = deque(range(len(jobs)))
        self._finished: SimpleQueue[tuple[int, Any]] = SimpleQueue()
        self._dismissed = threading.Event()
        self._lock = threading.Lock()
        self._children: list[subprocess.Popen[bytes]] = []
        self._threads: list[threading.Thread] = []

    def start(self, workers: int, patience_s: float) -> None:
        self._threads = [threading.Thread(target=self._feed, args=(patience_s,), daemon=True) for _ in range(workers)]
        self._threads.append(threading.Thread(target=self._report, daemon=True))
        for thread in self._threads:
            thread.start()

    def work(self) -> list[T]:
        results = self._results
        while len(results) < len(self._jobs):
            index = self._take() if self._finished.empty() else None
            result: Any = _LOST
            if index is None:
                index, result = self._finished.get()
            results[index] = self._jobs[index]() if result is _LOST else result
        return [results[index] for index in range(len(self._jobs))]

    def dismiss(self) -> None:
        with self._lock:
            self._dismissed.set()
            for child in self._children:
                child.kill()
        for thread in self._threads:
            # A process that a worker's start left behind may keep its pipe open, and the thread that reads it waiting.
            thread.join(_PATIENCE_S)

    def _report(self) -> None:
        """From a thread, so that one long job shows progress too."""
        self._progress(0, len(self._jobs))
        while not self._dismissed.wait(_REPORT_EVERY_S):
            self._progress(len(self._results), len(self._jobs))

    def _take(self) -> int | None:
        try:
            return self._waiting.popleft()
        except IndexError:
            return None

    def _feed(self, patience_s: float) -> None:
        """Keep one worker busy. If it cannot start or dies, this process does its job."""
        self._dismissed.wait(patience_s)
        index = None
        with suppress(Exception):
            with self._lock:
                if self._dismissed.is_set() or not self._waiting:
                    return
                self._children.append(child := _start_worker())
            with child:
                assert child.stdin and child.stdout
                pickle.load(child.stdout)
                while (index := self._take()) is not None:
                    child.stdin.write(pickle.dumps(self._jobs[index]))
                    child.stdin.flush()
                    self._finished.put((index, pickle.load(child.stdout)))
        if index is not None:
            self._finished.put((index, _LOST))


def _start_worker() -> subprocess.Popen[bytes]:
    return start_child(__name__, subprocess.DEVNULL, {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))})


def _serve() -> None:
    """Say `ready`, then answer each job, until the pipe ends."""
    jobs, pipe = take_pipes()
    with io.BufferedWriter(pipe) as answers, suppress(EOFError):
        for module in ("scipy.signal", "runner.scoring.scorer", "runner.formats"):
            import_module(module)
        answer: object = "ready"
        while True:
            answers.write(pickle.dumps(answer))
            answers.flush()
            answer = pickle.load(jobs)()


if __name__ == "__main__":
    _serve()
