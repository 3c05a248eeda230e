# SPDX-License-Identifier: GPL-3.0-or-later
"""scripts/install-packages, against an apt that only pretends."""

import subprocess
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    ("installed", "offered", "asked_for"),
    [
        ("", "libvolk2-dev", ["libvolk2-dev"]),
        ("", "libvolk-dev", ["libvolk-dev"]),
        ("libvolk2-dev", "libvolk-dev", []),
    ],
    ids=["Debian 12", "Ubuntu 24.04", "upgraded"],
)
def test_volk_is_asked_for_by_the_systems_name(tmp_path, installed, offered, asked_for):
    programs = {
        "id": "echo 0",
        "dpkg-query": f"echo installed cmake; echo installed {installed}",
        "apt-cache": f'[ "$2" = {offered} ] && echo "Candidate: 3.1" || echo "Candidate: (none)"',
        "apt-get": f'echo "$@" >> {tmp_path}/asked',
    }
    for name, line in programs.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{line}\n")
        (tmp_path / name).chmod(0o755)
    environment = {"PATH": f"{tmp_path}:/usr/bin:/bin"}
    subprocess.run([ROOT / "scripts/install-packages", "build"], env=environment, check=True)
    asked = (tmp_path / "asked").read_text().split()
    assert [name for name in asked if "volk" in name] == asked_for
    assert "gnuradio-dev" in asked
    assert "cmake" not in asked


def test_pip_leaves_numpy_to_the_system():
    assert (
        "numpy" in tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    )
