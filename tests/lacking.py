# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns the want of a test's tool into a skip that names it, unless SKYSTATION_HAS_TOOLS is set."""

import os
import re
import shutil
import sys
from pathlib import Path

import pytest

# What the tests run or import, and the product does not need.
TOOLS = (
    *("atest", "chromium", "cpack", "direwolf", "dpkg-deb", "gen_packets", "git", "gr_satellites"),
    *("chromedriver", "time", "unshare"),
    *("grcc", "rigctld", "rotctld", "systemd-analyze", "tshark", "wsprd", "wsprsim", "xvfb-run"),
)
MODULES = (
    "distributed",
    "ephem",
    "hypothesis",
    "markdown_it",
    "pyqtgraph",
    "satellites",
    "selenium",
    "skyfield",
)

IS_ALLOWED = not os.environ.get("SKYSTATION_HAS_TOOLS")
_NO_MODULE = re.compile(r"No module named '(\w+)")
_NO_TOOL = re.compile(
    r"No such file or directory: '(?:/usr/bin/)?([\w-]+)'"
    r"|([\w-]+)(?:: command not found|: not found|' executable needs)"
)


def skip_unless(is_there, what):
    if not is_there:
        (pytest.skip if IS_ALLOWED else pytest.fail)(f"needs {what}")


def needs_companion():
    """That of this interpreter's GNU Radio. The system's may be another's."""
    skip_unless(Path(sys.executable).with_name("gnuradio-companion").exists(), "Companion")


def _skip_if_lacking(report):
    if not (IS_ALLOWED and report.failed):
        return
    errors = "\n".join(re.findall(r"^E .*", report.longreprtext, re.MULTILINE))
    tools = ("".join(found) for found in _NO_TOOL.findall(errors))
    lacking = [name for name in tools if name in TOOLS and not shutil.which(name)]
    lacking += [name for name in _NO_MODULE.findall(errors) if name in MODULES]
    if lacking:
        report.outcome, report.longrepr = "skipped", (report.fspath, 0, f"needs {lacking[0]}")


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport():
    _skip_if_lacking((yield).get_result())


@pytest.hookimpl(hookwrapper=True)
def pytest_make_collect_report():
    _skip_if_lacking((yield).get_result())
