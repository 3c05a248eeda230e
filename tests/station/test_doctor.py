# SPDX-License-Identifier: GPL-3.0-or-later
"""Each trap is set, and the doctor must find it."""

import os
import shutil
import time

import pytest
from gnuradio import gr
from gnuradio.skystation import Failure, _loading
from gnuradio.skystation.cli.doctor import companion, computer, software
from gnuradio.skystation.cli.doctor.hearing import check_radio
from gnuradio.skystation.cli.doctor.site import check_site
from gnuradio.skystation.config.file import load_config
from gnuradio.skystation.config.radio import RadioSettings
from station_rig import write_config

from conftest import USERS_PATH
from lacking import needs_companion
from simulated_sky import Sky


def troubles(findings):
    return "\n".join(f"{one.detail} | {one.remedy}" for one in findings if one.verdict != "ok")


@pytest.fixture
def new_user(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("PATH", USERS_PATH)


def test_a_sound_installation(cli, standin, new_user):
    needs_companion()
    findings = cli.json("doctor", "--link", "--freq", "437M", "--radio", standin(speed=0))
    sound = {one["subject"] for one in findings if one["verdict"] == "ok"}
    assert sound >= {"GNU Radio", "Blocks", "Libraries", "Companion", "Radio"}


def test_a_faulty_configuration_is_a_finding(cli, tmp_path, new_user):
    (tmp_path / "c.yaml").write_text("radoi: uhd\n")
    assert "To mend: did you mean radio?" in cli("doctor", "--config", "c.yaml", status=1).stdout


def test_a_module_that_only_the_terminal_finds(new_user, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(_loading.PACKAGE.parents[1]))
    assert "skystation doctor --link" in troubles(companion.check_companion())


def test_another_gnu_radio_is_refused_before_it_can_crash(monkeypatch):
    monkeypatch.setattr(gr, "version", lambda: "3.11.0.0")
    with pytest.raises(Failure, match=r"built for GNU Radio 3\.10.*this is 3\.11"):
        _loading.load_native()


def test_another_pybind11(monkeypatch):
    def refuse(name):
        raise ImportError('generic_type: type "x" referenced unknown base type "gr::block"')

    monkeypatch.setattr(_loading, "import_module", refuse)
    with pytest.raises(Failure, match="pybind11-dev"):
        _loading.load_native()


def test_numpy_2(tmp_path, monkeypatch):
    (tmp_path / "numpy.py").write_text("__version__ = '2.1.0'")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert "pip install 'numpy<2'" in troubles(software.check_software())


def test_numpy_2_is_not_blamed_for_other_faults(monkeypatch):
    answers = iter([(True, "2.1.0"), (False, "ImportError: libvolk.so.3.1: no such file")])
    monkeypatch.setattr(software, "try_python", lambda *_: next(answers))
    found = troubles([software._gnuradio()])
    assert "libvolk" in found
    assert "numpy<2" not in found


def test_blocks_are_linked_where_companion_keeps_its_own(new_user, tmp_path, monkeypatch):
    monkeypatch.setenv("GRC_HIER_PATH", str(tmp_path / "state"))
    assert companion.link_for_companion()[1] == tmp_path / "state/skystation"
    assert "it lacks" not in troubles(companion.check_companion())


def test_a_crash_and_a_python_without_gnu_radio(tmp_path, monkeypatch):
    monkeypatch.setattr(software, "_LOOP", "import os; os.kill(os.getpid(), 9)")
    (tmp_path / "python3").symlink_to(shutil.which("false"))
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    found = troubles(software.check_software())
    assert "crashed with signal 9 | build and install it again" in found
    assert f"{tmp_path}/python3, cannot load GNU Radio" in found


@pytest.mark.parametrize(
    ("size", "address", "expected"),
    [(212_992, "00000000", [True, True]), (50_000_000, "0100007F", [False, False])],
)
def test_small_buffers_and_an_open_rotctld(tmp_path, monkeypatch, size, address, expected):
    (tmp_path / "sys/net/core").mkdir(parents=True)
    for name in "rmem_max", "wmem_max":
        (tmp_path / "sys/net/core" / name).write_text(f"{size}\n")
    (tmp_path / "net").mkdir()
    (tmp_path / "net/tcp").write_text(f"heading\n 1: {address}:11B5 00000000:0000 0A 0 0\n")
    monkeypatch.setattr(computer, "PROC", tmp_path)
    found = troubles(computer.check_computer())
    assert ["rmem_max=50000000" in found, "rotctld with -T 127.0.0.1" in found] == expected


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"overflow_at": 1}, "1 overflow"),
        ({"noise": 1e-6}, "next to nothing"),
        ({"noise": 0.5}, "clipping"),
        ({"unplugged": "/"}, "no radio answers"),
    ],
)
def test_radio_troubles(standin, arguments, words):
    assert words in troubles(check_radio(RadioSettings(standin(speed=0, **arguments)), 437e6))


@pytest.mark.parametrize(("age_days", "is_stale"), [(1, False), (30, True)])
def test_old_elements(standin, tmp_path, age_days, is_stale):
    config = write_config(tmp_path, Sky(tmp_path, time.time() - age_days * 86_400), standin())
    assert ("elements update" in troubles(check_site(load_config(config)))) == is_stale
