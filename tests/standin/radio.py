# SPDX-License-Identifier: GPL-3.0-or-later
"""Names the stand-in radio, and reads its log. README.md lists its arguments."""

import subprocess
import sys
import time
from functools import cache
from importlib.util import find_spec

from lacking import skip_unless

_FIND = """from gnuradio import uhd
raise SystemExit(not uhd.find(uhd.device_addr_t("type=soapy,driver=standin")))"""


@cache
def _is_reached_by(driver):
    if driver == "uhd":
        return not subprocess.run([sys.executable, "-c", _FIND], capture_output=True).returncode
    return find_spec("gnuradio.soapy") is not None


class Logging:
    """A radio that notes what is done to it, as lines of `name value`."""

    def __init__(self, log_path):
        self.log_path = log_path

    def logged(self, name):
        """Every value that the radio noted under this name, as a number where it is one."""
        lines = self.log_path.read_text().splitlines() if self.log_path.exists() else []
        values = [line.split(" ", 1)[1] for line in lines if line.startswith(f"{name} ")]
        return [value if value[0].isalpha() else float(value) for value in values]


class StandIn(Logging):
    def __init__(self, folder):
        super().__init__(folder / "standin.log")

    def __call__(self, driver="uhd", **arguments):
        """A value for --radio. It always names the device, so nothing searches the network."""
        skip_unless(_is_reached_by(driver), "uhd-soapysdr" if driver == "uhd" else "gr-soapy")
        pairs = {"driver": "standin", "log": self.log_path, **arguments}
        prefix = "type=soapy," if driver == "uhd" else "soapy:"
        return prefix + ",".join(f"{name}={value}" for name, value in pairs.items())


def eventually(result, within_s=120):
    """What `result` gives once that is true. The limit only keeps a failure from hanging."""
    deadline_s = time.monotonic() + within_s
    while not (found := result()):
        assert time.monotonic() < deadline_s
        time.sleep(0.02)
    return found
