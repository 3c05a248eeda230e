# SPDX-License-Identifier: GPL-3.0-or-later
import json
import os
import re
import signal
import sys
from contextlib import closing, suppress
from pathlib import Path

import pytest

from forking import Forker
from lacking import pytest_make_collect_report, pytest_runtest_makereport, skip_unless  # noqa: F401
from n210.bench import Bench
from standin.radio import StandIn
from web_service import WebService

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("SKYSTATION_BUILD", ROOT / "build"))  # as ctest names it
COMMAND = BUILD / "bin/skystation"
USERS_PATH = f"{Path(sys.executable).parent}:/usr/local/bin:/usr/bin:/bin"
PACKAGES = BUILD / "lib/python3/dist-packages"

sys.path.insert(0, str(PACKAGES))
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(PACKAGES), os.getenv("PYTHONPATH")]))
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # Every command would compile our modules again.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
os.environ["MPLCONFIGDIR"] = str(BUILD / "matplotlib")
os.environ["SOAPY_SDR_PLUGIN_PATH"] = str(BUILD / "standin")
os.environ["GR_SATELLITES_SUBMIT_TLM"] = "0"
# A run in the background ignores Ctrl-C, and one under `nohup` a hang-up. The commands that we stop
# would inherit that, but not a handler.
signal.signal(signal.SIGINT, signal.default_int_handler)
for number in signal.SIGHUP, signal.SIGQUIT:
    if signal.getsignal(number) is signal.SIG_IGN:
        signal.signal(number, lambda *_: None)
with suppress(ImportError):
    from hypothesis import HealthCheck, settings

    settings.register_profile(
        "seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
    )
    settings.load_profile("seeded")


def without_retries(stderr):
    """GNU Radio logs an error, and tries again, when another thread takes a new buffer's place."""
    return re.sub(r"(?m)^gr::vmcircbuf :error: shmat .*\n", "", stderr)


class Cli:
    """Runs the built command in a folder of its own."""

    path = COMMAND

    def __init__(self, folder, forker):
        self.folder, self._forker = folder, forker

    def __call__(self, *arguments, status=0, stdin=b""):
        command = [COMMAND, *map(str, arguments)]
        done = self._forker.run(command, stdin, self.folder)
        done.stdout, done.stderr = done.stdout.decode(), without_retries(done.stderr.decode())
        assert status in (done.returncode, None), done.stderr
        assert "Traceback" not in done.stderr
        return done

    def json(self, *arguments, **options):
        printed = self(*arguments, "--json", **options).stdout
        return [json.loads(line) for line in printed.splitlines()]


@pytest.fixture(scope="session")
def _forker():
    with closing(Forker()) as forker:
        yield forker


@pytest.fixture
def cli(tmp_path, _forker):
    return Cli(tmp_path, _forker)


@pytest.fixture
def standin(tmp_path):
    skip_unless((BUILD / "standin").exists(), "SoapySDR's headers")
    return StandIn(tmp_path)


@pytest.fixture
def n210(tmp_path):
    return Bench(tmp_path)


@pytest.fixture
def web_service(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    with WebService() as service:
        yield service


@pytest.fixture(autouse=True)
def _away_from_the_users_files(tmp_path_factory, monkeypatch):
    home = tmp_path_factory.mktemp("xdg")
    for kind in "CONFIG", "DATA", "STATE", "CACHE":
        monkeypatch.setenv(f"XDG_{kind}_HOME", str(home / kind.lower()))


@pytest.fixture(scope="session")
def shared():
    """Other people's recordings and element sets, which the project does not ship."""
    folder = ROOT.parent / "shared"
    if not (folder / "recordings").is_dir():
        pytest.skip("needs the off-air data in a folder `shared` beside the checkout")
    return folder
