# SPDX-License-Identifier: GPL-3.0-or-later
"""Whole archives: one log that can be taken up again, and a Dask cluster on loopback."""

import json
import os
import signal
import socket
import subprocess
from contextlib import contextmanager

import pytest
from gnuradio import skystation
from gnuradio.skystation.outputs.result_log import ResultLog
from gnuradio.skystation.results.heard import Frame
from hypothesis import given, settings
from hypothesis import strategies as st

from conftest import COMMAND
from dask_cluster import Cluster
from simulated_sky import CARRIER_HZ, MODE, RATE_HZ, Sky

FILES = 12
OPTIONS = "--mode=fsk9600", "--rate=48k"
TEXTS = sorted(f"file {number}, frame {frame}" for number in range(FILES) for frame in "ab")


@pytest.fixture
def archive(tmp_path):
    (folder := tmp_path / "archive").mkdir()
    for number in range(FILES):
        with (folder / f"{number:02}.cf32").open("wb") as file:
            for text in f"file {number}, frame a", f"file {number}, frame b":
                skystation.encode(text, "fsk9600", 48_000, call_sign="N0CALL").tofile(file)
    return folder


@pytest.fixture(scope="module")
def lasting(tmp_path_factory):
    """A cluster that its tests leave as they found it."""
    with Cluster(tmp_path_factory.mktemp("cluster")) as cluster:
        cluster.add_workers(2, threads=2)
        yield cluster


@pytest.fixture
def doomed(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("cluster")) as cluster:
        yield cluster


def texts_in(log):
    return sorted(json.loads(line)["text"] for line in log.read_text().splitlines())


@contextmanager
def held_up(archive, *options):
    """A run that cannot end, since its last file is a pipe. Gives it once that has been opened."""
    last = archive / f"{FILES - 1}.cf32"
    samples = last.read_bytes()
    last.unlink()
    os.mkfifo(last)
    files = sorted(archive.iterdir())
    command = [COMMAND, "decode", *files, *OPTIONS, "--log=all.jsonl", *options]
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=archive.parent, **pipes) as run, last.open("wb") as pipe:
        try:
            pipe.write(samples[: len(samples) * 3 // 4 // 8 * 8])
            last.unlink()
            last.write_bytes(samples)
            yield run
        finally:
            run.kill()


def test_a_cluster_gives_what_one_computer_does(cli, archive, lasting):
    (archive / "bad.wav").write_text("no recording")
    (archive / "cut.cf32").write_bytes(bytes(8003))
    alone = cli("decode", "archive", *OPTIONS, "--json", status=2)
    spread = cli("decode", "archive", *OPTIONS, "--json", "--cluster", lasting.address, status=2)
    assert len(alone.stdout.splitlines()) == len(TEXTS)
    assert sorted(spread.stdout.splitlines()) == sorted(alone.stdout.splitlines())
    assert "bad.wav" in spread.stderr
    assert spread.stderr.count("warning") == alone.stderr.count("warning")
    assert all(lasting.client.run(lambda dask_worker: dask_worker.state.executed_count).values())


def test_the_workers_follow_the_orbit(cli, tmp_path, lasting):
    sky = Sky(tmp_path, 1_772_366_400)
    sky.signal(tmp_path / "pass.cf32", sky.peak_s - 100, [sky.peak_s - 99.5])
    place = f"--rate={RATE_HZ}", f"--freq={CARRIER_HZ}", "--start=2026-03-01T11:58:20Z"
    (frame,) = cli.json(
        "decode", "pass.cf32", f"--mode={MODE}", *place, *sky.options, "--cluster", lasting.address
    )
    assert (frame["satellite"], frame["text"]) == ("TESTSAT", "frame 0")
    assert frame["doppler_hz"] > 5000 > 50 > abs(frame["freq_offset_hz"])


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
@pytest.mark.parametrize("is_spread", [False, True])
def test_an_interrupted_run_goes_on_with_nothing_lost_or_repeated(
    cli, archive, lasting, how, is_spread
):
    where = ["--cluster", lasting.address] if is_spread else ["--jobs=2"]
    with held_up(archive, *where) as run:
        run.send_signal(how)
        assert "Traceback" not in run.communicate()[1]
    log = cli.folder / "all.jsonl"
    assert f"file {FILES - 1}, frame b" not in texts_in(log)
    cli("decode", "archive", *OPTIONS, "--log", log, *where)
    assert texts_in(log) == TEXTS
    done = cli("decode", archive, *OPTIONS, "--log", log, *where)
    assert (done.stdout, texts_in(log)) == ("", TEXTS)
    assert f"has {FILES} of these {FILES} files already" in done.stderr


def test_a_lost_workers_files_go_to_another(archive, doomed):
    doomed.add_workers(1)
    with held_up(archive, "--cluster", doomed.address) as run:
        doomed.workers[0].kill()
        doomed.workers[0].wait()
        doomed.add_workers(1)
        assert run.wait() == 0
    assert texts_in(archive.parent / "all.jsonl") == TEXTS


def test_a_lost_scheduler_ends_the_run_and_keeps_its_work(cli, archive, doomed, monkeypatch):
    doomed.add_workers(1)
    monkeypatch.setenv("DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT", "1s")
    with held_up(archive, "--cluster", doomed.address) as run:
        doomed.client.close()
        doomed.scheduler.kill()
        errors = run.communicate()[1]
    assert (run.returncode, errors) == (1, "skystation: error: the cluster's scheduler was lost\n")
    cli("decode", "archive", *OPTIONS, "--log=all.jsonl")
    assert texts_in(cli.folder / "all.jsonl") == TEXTS


def test_a_file_that_crashes_its_worker_is_reported_and_takes_no_other_with_it(
    cli, archive, tmp_path_factory, monkeypatch
):
    (crash := cli.folder / "crash.py").write_text(
        "import os, sys\n"
        "sys.addaudithook(lambda event, about: event == 'open' "
        "and '03.cf32' in str(about) and os._exit(1))\n"
    )
    monkeypatch.setenv("DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES", "0")
    with Cluster(tmp_path_factory.mktemp("cluster")) as cluster:
        cluster.add_workers(3, f"--preload={crash}")
        done = cli(
            "decode", "archive", *OPTIONS, "--log=all.jsonl", "--cluster", cluster.address, status=1
        )
    assert done.stderr.count("skystation: error") == 1
    assert "archive/03.cf32: every worker that tried it was lost" in done.stderr
    assert texts_in(cli.folder / "all.jsonl") == [one for one in TEXTS if "file 3," not in one]


def test_a_worker_without_the_module_is_named(cli, archive, doomed):
    doomed.add_workers(1, PYTHONPATH="")
    done = cli("decode", "archive", *OPTIONS, "--cluster", doomed.address, status=1)
    assert "cannot load gr-skystation" in done.stderr


def test_a_wrong_address(cli, archive, monkeypatch):
    assert (
        "write the address like"
        in cli("decode", "archive", "--cluster=nonsense://", status=2).stderr
    )
    monkeypatch.setenv("DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT", "1s")
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unheard.getsockname()[1]}"
        assert (
            "no Dask scheduler answers"
            in cli("decode", "archive", "--cluster", address, status=1).stderr
        )


def fill(path, names):
    log = ResultLog(path)
    for name in log.lacking(names):
        for _ in range(2):
            log.write(Frame(name.encode(), "mode"))
        log.finish(name, has_failed=False)
    log.close()


@settings(max_examples=15)
@given(st.floats(0, 1), st.booleans())
def test_a_crash_at_any_byte_of_a_commit_loses_and_repeats_nothing(
    tmp_path_factory, share, is_in_ledger
):
    folder = tmp_path_factory.mktemp("log")
    files = (path := folder / "log"), folder / "log.done"
    path.write_text("an older line")
    fill(path, "abc")
    before = [one.stat().st_size for one in files]
    fill(path, "abcd")
    whole = path.read_text()
    cut = int(is_in_ledger)
    os.truncate(files[cut], before[cut] + round(share * (files[cut].stat().st_size - before[cut])))
    if is_in_ledger:
        os.truncate(path, before[0])
    fill(path, "abcd")
    fill(path, "abcd")
    assert path.read_text() == whole
    assert (whole.splitlines()[0], whole.count("\n")) == ("an older line", 9)


def test_a_log_that_was_changed_or_is_in_use(tmp_path):
    fill(path := tmp_path / "log", "ab")
    with path.open("a") as file:
        file.write("the user's line\n")
    log = ResultLog(path)
    with pytest.raises(skystation.Failure, match="another run"):
        ResultLog(path)
    log.finish("failed", has_failed=True)
    log.close()
    fill(path, ["a", "b", "failed"])
    assert path.read_text().count("\n") == 7
    os.truncate(path, 10)
    with pytest.raises(skystation.InputError, match="is shorter than"):
        ResultLog(path)
    path.unlink()
    fill(path, "ab")
    assert path.read_text().count("\n") == 4
