# SPDX-License-Identifier: GPL-3.0-or-later
"""Compiles flowgraphs with grcc, and runs them without a screen."""

import json
import os
import re
import subprocess
import sys
import time
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from conftest import PACKAGES, ROOT
from lacking import skip_unless

ANSWER = "answer: "
PATIENCE_S = 90


def environment(home):
    return {
        **os.environ,
        "HOME": str(home),
        "XDG_RUNTIME_DIR": str(home),
        "GRC_BLOCKS_PATH": str(ROOT / "grc"),
        "PYTHONPATH": str(PACKAGES),
        "PYTHONFAULTHANDLER": "1",
        "QT_QPA_PLATFORM": "offscreen",
    }


@cache
def _companions_home():
    return TemporaryDirectory()


def companions_environment():
    """With one home for all the tests, as reading the blocks into its cache takes seconds."""
    return environment(_companions_home().name)


def grcc(flowgraphs, folder):
    skip_unless(find_spec("gnuradio.qtgui"), "gr-qtgui")
    command = ["grcc", "--output", folder, *flowgraphs]
    done = subprocess.run(command, env=companions_environment(), capture_output=True, text=True)
    printed = done.stdout[-2000:] + done.stderr
    assert done.returncode == 0, printed
    assert "Error" not in done.stdout and "Traceback" not in done.stderr, printed


def runner(flowgraphs):
    """The fixtures `programs` and `run`, which starts one of these flowgraphs by its name."""

    @pytest.fixture(scope="module")
    def programs(tmp_path_factory):
        folder = tmp_path_factory.mktemp("programs")
        grcc(flowgraphs, folder)
        return folder

    @pytest.fixture
    def run(programs, tmp_path):
        started = []

        def start(name, **options):
            started.append(Running(programs / f"{name}.py", tmp_path, is_prebuilt=True, **options))
            return started[-1]

        yield start
        for one in started:
            one.process.kill()
            one.process.wait()

    return programs, run


def started_in(test_file):
    """The flowgraphs that a file of tests starts with `run`."""
    names = re.findall(r'\brun\(\s*"(\w+)"', Path(test_file).read_text())
    return sorted({ROOT / f"apps/{name}.grc" for name in names})


class Running:
    """A compiled flowgraph under remote_control.py, with its keyword arguments as options."""

    def __init__(self, program, folder, *, is_prebuilt=False, **options):
        self._is_prebuilt, self._has_answered = is_prebuilt, False
        words = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
        self._stderr_path = folder / f"{program.stem}.stderr"
        with self._stderr_path.open("w") as errors:
            self.process = subprocess.Popen(
                [sys.executable, Path(__file__).with_name("remote_control.py"), program, *words],
                cwd=folder,
                env=environment(program.parent),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                text=True,
            )

    @property
    def stderr(self):
        return self._stderr_path.read_text()

    @property
    def errors(self):
        """Our own error lines. UHD logs from a thread, so its lines come before or after them."""
        return re.findall("skystation: error: (.*)", self.stderr)

    def ask(self, expression):
        print(expression, file=self.process.stdin, flush=True)
        for line in self.process.stdout:
            if ANSWER in line:
                self._has_answered = True
                return json.loads(line.partition(ANSWER)[2])
        raise AssertionError(f"the flowgraph ended: {self.stderr}")

    def wait_until(self, expression):
        deadline_s = time.monotonic() + PATIENCE_S
        while not (answer := self.ask(expression)):
            assert time.monotonic() < deadline_s, f"never true: {expression}\n{self.stderr}"
            time.sleep(0.1)
        return answer

    def close(self):
        """Closes the window, and gives the exit status. A window of ours must be fit to project."""
        if self._has_answered and self._is_prebuilt:
            faults = self.ask("window_faults(top)")
            assert not faults, faults
        self.process.communicate(timeout=PATIENCE_S)
        assert not re.search("Traceback|RuntimeWarning|Fatal Python error", self.stderr), (
            self.stderr
        )
        return self.process.returncode
