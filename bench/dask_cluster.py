# SPDX-License-Identifier: GPL-3.0-or-later
"""A Dask scheduler and its workers as processes on loopback, started as a user would."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import Any, Self

from distributed import Client

_PATIENCE_S = 120
_LOOPBACK = "--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"


class Cluster:
    def __init__(self, folder: Path) -> None:
        self._folder, self.workers = folder, list[subprocess.Popen[bytes]]()
        card = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port=0", f"--scheduler-file={card}")
        deadline_s = time.monotonic() + _PATIENCE_S
        while not (card.exists() and card.read_text().endswith("}")):
            assert self.scheduler.poll() is None and time.monotonic() < deadline_s
            time.sleep(0.05)
        self.address: str = json.loads(card.read_text())["address"]
        self.client: Any = Client(self.address, set_as_default=False)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.client.close()
        for process in *self.workers, self.scheduler:
            process.kill()
            process.wait()

    def add_workers(self, count: int, *options: str, threads: int = 1, **environment: str) -> None:
        """They have no nanny, so one that dies stays dead."""
        usual = self.address, "--no-nanny", f"--nthreads={threads}", "--memory-limit=0"
        self.workers += [
            self._start("worker", *usual, *options, **environment) for _ in range(count)
        ]
        alive = sum(one.poll() is None for one in self.workers)
        self.client.wait_for_workers(alive, timeout=_PATIENCE_S)

    def _start(self, role: str, *options: str, **environment: str) -> subprocess.Popen[bytes]:
        own = {"DASK_TEMPORARY_DIRECTORY": str(self._folder), **environment}
        with (self._folder / f"{role}.log").open("a") as log:
            return subprocess.Popen(
                [sys.executable, "-m", f"distributed.cli.dask_{role}", *options, *_LOOPBACK],
                cwd=self._folder,
                env=os.environ | own,
                stdout=log,
                stderr=log,
            )
