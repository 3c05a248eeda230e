# SPDX-License-Identifier: GPL-3.0-or-later
"""Each way of installing, tried outside the checkout with no variable set."""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import click
import numpy
import pytest

from conftest import BUILD, USERS_PATH
from lacking import needs_companion

ROOT = Path(__file__).parents[2]
PYTHON = sys.executable
IS_CONDA = Path(sys.prefix, "conda-meta").is_dir()
ACTIVATED = "CONDA_PREFIX", "CC", "CXX", "CXXFLAGS", "LDFLAGS", "CMAKE_PREFIX_PATH"
IMPORT = "from gnuradio import skystation; skystation.hdlc_framer(); print(skystation.__file__)"

pytestmark = pytest.mark.timeout(1800)


@pytest.fixture
def run(tmp_path):
    """Runs a command as a new user would."""
    bare = {"PATH": USERS_PATH, "HOME": str(tmp_path)}
    bare |= {name: os.environ[name] for name in ACTIVATED if IS_CONDA and name in os.environ}

    def run(*command, env=bare):
        words = list(map(str, command))
        done = subprocess.run(words, cwd=tmp_path, env=env, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


def try_out(run, prefix):
    """The demo runs, and once the copy is linked, Companion compiles a flowgraph with it."""
    command = prefix / "bin/skystation"
    run(command, "demo", "--out", "demo")
    needs_companion()
    findings = map(json.loads, run(command, "doctor", "--link", "--json").splitlines())
    by_subject = {finding["subject"]: finding for finding in findings}
    assert str(prefix) in by_subject["Blocks"]["detail"]
    assert by_subject["Companion"]["verdict"] == "ok", by_subject["Companion"]
    examples = prefix.glob("share/gnuradio/examples/skystation/*.grc")
    assert {path.name for path in examples} == {path.name for path in ROOT.glob("apps/*.grc")}
    run("grcc", "--output", ".", Path(__file__).with_name("framer.grc"))
    assert "skystation.hdlc_framer(" in run("cat", "framer.py")


def test_cmake_install_can_be_moved(run, tmp_path):
    run("cmake", "--install", BUILD, "--prefix", tmp_path / "first")
    prefix = (tmp_path / "first").rename(tmp_path / "second place")
    assert not [path for path in prefix.rglob("*") if ROOT in path.resolve().parents]
    try_out(run, prefix)
    (extension,) = prefix.rglob("_native*.so")
    assert str(ROOT) not in run("ldd", extension)


def test_python_finds_an_installation_in_its_own_prefix(run, tmp_path):
    run("cmake", "--install", BUILD, "--prefix", tmp_path / ".local")
    assert run(PYTHON, "-c", IMPORT).startswith(str(tmp_path / ".local"))


def test_a_python_that_cannot_see_gnu_radio(run, tmp_path):
    run("cmake", "--install", BUILD, "--prefix", tmp_path / "prefix")
    run(PYTHON, "-m", "venv", "--without-pip", "venv")
    for library in click, numpy:  # pip would have fetched them
        (tmp_path / library.__name__).symlink_to(Path(library.__file__).parent)
    command = [tmp_path / "venv/bin/python", tmp_path / "prefix/bin/skystation", "doctor"]
    alone = {"PATH": "/usr/bin:/bin", "HOME": str(tmp_path), "PYTHONPATH": str(tmp_path)}
    done = subprocess.run(command, env=alone, capture_output=True, text=True)
    assert done.stderr == ""
    assert "--system-site-packages" in done.stdout


def test_another_module_links_against_ours(run, tmp_path):
    run("cmake", "--install", BUILD, "--prefix", tmp_path / "prefix")
    source = Path(__file__).parent / "consumer"
    run("cmake", "-S", source, "-B", "b", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={tmp_path}/prefix")
    run("cmake", "--build", "b")
    assert run("b/consumer").splitlines()[-1] == "42"  # GNU Radio may log before it


@pytest.mark.skipif(IS_CONDA, reason="needs the system's GNU Radio")
@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps"), reason="needs dpkg-dev")
def test_the_deb(run, tmp_path):
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path)
    (package,) = tmp_path.glob("*.deb")
    depends = [one.split()[0] for one in run("dpkg-deb", "-f", package, "Depends").split(",")]
    assert set(depends) >= set((ROOT / "scripts/packages/run.txt").read_text().split())
    assert any(name.startswith("libgnuradio-runtime3.10") for name in depends)
    run("dpkg-deb", "--extract", package, "root")
    usr = tmp_path / "root/usr"
    assert (usr / "lib/python3/dist-packages/gnuradio/skystation/__init__.py").exists()
    assert len(list(usr.glob("share/gnuradio/grc/blocks/*"))) == len(list(ROOT.glob("grc/*")))
    assert (usr / "lib/systemd/system/skystation@.service").exists()
    assert not list(usr.rglob("*.pyc"))
    try_out(run, usr)


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="needs systemd")
def test_the_systemd_unit(tmp_path):
    unit = (ROOT / "packaging/skystation@.service").read_text()
    placed = tmp_path / "skystation@root.service"
    placed.write_text(unit.replace("ExecStart=", f"ExecStart={BUILD}/bin/"))
    done = subprocess.run(["systemd-analyze", "verify", placed], capture_output=True, text=True)
    assert done.returncode == 0
    assert "skystation" not in done.stderr


def test_pip_and_apt_are_asked_for_the_same_libraries():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    debian_names = {
        "pillow": "pil",
        "pyserial": "serial",
        "pyyaml": "yaml",
        "pyzmq": "zmq",
        "python-dateutil": "dateutil",
    }
    names = [re.split("[<>=]", one)[0] for one in project["dependencies"]]
    wanted = {f"python3-{debian_names.get(name, name)}" for name in names}
    listed = (ROOT / "scripts/packages/run.txt").read_text().split()
    assert wanted == {name for name in listed if name.startswith("python3-")}


@pytest.mark.skipif("SKYSTATION_TEST_PIP" not in os.environ, reason="set SKYSTATION_TEST_PIP=1")
def test_pip_from_a_git_url_by_way_of_a_wheel(run, tmp_path):
    """It builds the last commit again, from nothing, and fetches the build backend."""
    run(PYTHON, "-m", "venv", "--system-site-packages", "venv")
    pip, environment = tmp_path / "venv/bin/pip", dict(os.environ)  # pip may need its proxy
    environment.pop("PYTHONPATH", None)
    run(pip, "wheel", "--no-deps", f"git+file://{ROOT}", env=environment)
    run(pip, "install", "--no-index", *tmp_path.glob("*.whl"))
    assert run("venv/bin/python", "-c", IMPORT).startswith(str(tmp_path / "venv"))
    try_out(run, tmp_path / "venv")
