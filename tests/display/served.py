"""The real display in a process of its own, driven over its standard streams."""

import json
import queue
import subprocess
import sys
import threading
import time
from pathlib import Path

from pydantic import TypeAdapter

from runner.display.commands import Command, DisplaySetup
from runner.protocols.plan import Plan


def wait_until(condition, patience_s=30):
    deadline = time.monotonic() + patience_s
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.005)
    return result


class Served:
    def __init__(self, plan, env, setup=None):
        self.reports = []
        self.process = subprocess.Popen(
            [sys.executable, "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=env,
            encoding="utf-8",
            cwd=Path(__file__).parents[2],
        )
        self._reader = threading.Thread(target=lambda: self.reports.extend(map(json.loads, self.process.stdout)))
        self._reader.start()
        self.send(plan, setup or DisplaySetup(cleared=True))

    def send(self, *models):
        self.process.stdin.write("".join(f"{model.model_dump_json()}\n" for model in models))
        self.process.stdin.flush()

    def find(self, kind, **fields):
        return [report for report in list(self.reports) if ({"kind": kind} | fields).items() <= report.items()]

    def expect(self, kind, patience_s=30, **fields):
        return wait_until(lambda: self.find(kind, **fields), patience_s)[0]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.stdin.close()
        try:
            self.process.wait(30)
        finally:
            self.process.kill()
            self._reader.join()
            self.process.stdout.close()


def main():
    from runner.display.main_loop import serve

    plan, setup = Plan.model_validate_json(input()), DisplaySetup.model_validate_json(input())
    inbox, commands = queue.Queue(), TypeAdapter(Command)

    def listen():
        for line in sys.stdin:
            inbox.put(commands.validate_json(line))
        inbox.put(None)

    listener = threading.Thread(target=listen)
    listener.start()
    serve(plan, setup, inbox, lambda report: print(report.model_dump_json(), flush=True))
    listener.join()


if __name__ == "__main__":
    main()
