# SPDX-License-Identifier: GPL-3.0-or-later
import json

import pytest
from gnuradio.skystation import Failure
from gnuradio.skystation.config.station import Storage
from gnuradio.skystation.station.service.archive import Archive


def record(archive, name, time_s, size_bytes=1000, has_frames=True):
    path = archive.new_recording(name, time_s)
    path.write_text("{}")
    path.with_suffix(".sigmf-data").write_bytes(bytes(size_bytes))
    return archive.settle_recording(path, has_frames)


def recordings(folder):
    return sorted(path.stem for path in folder.glob("recordings/*.sigmf-data"))


def test_the_log_goes_on_after_a_torn_line(tmp_path):
    archive = Archive(Storage(tmp_path))
    log = tmp_path / "heard/1970-01-02.jsonl"
    log.write_text('{"format": 1, "hex": "01"}\n{"form')
    archive.log_heard([{"hex": "02"}], 86_400)
    first, _, last = log.read_text().splitlines()
    assert [json.loads(first), json.loads(last)] == [{"format": 1, "hex": h} for h in ("01", "02")]


def test_two_stations_cannot_share_a_folder(tmp_path):
    first = Archive(Storage(tmp_path))
    with pytest.raises(Failure, match="another station"):
        Archive(Storage(tmp_path))
    first.close()
    Archive(Storage(tmp_path)).close()


def test_names_are_safe_and_never_used_twice(tmp_path):
    archive = Archive(Storage(tmp_path, min_free_gb=0))
    for _ in range(2):
        record(archive, "../ISS (ZARYA)", 0)
    assert recordings(tmp_path) == [f"19700101T00000{n}Z_ISS-ZARYA" for n in (0, 1)]


@pytest.mark.parametrize(("keep", "expected"), [("all", [True, True]), ("decoded", [True, False])])
def test_which_recordings_are_kept(tmp_path, keep, expected):
    archive = Archive(Storage(tmp_path, keep, min_free_gb=0))
    assert [record(archive, "A", n, has_frames=n == 0) for n in range(2)] == expected
    assert len(list(tmp_path.glob("recordings/*"))) == 2 * sum(expected)


@pytest.mark.parametrize(("limit_gb", "left"), [(None, "ABCD"), (2.5e-6, "CD"), (0, "D")])
def test_only_our_oldest_recordings_make_way(tmp_path, limit_gb, left):
    archive = Archive(Storage(tmp_path, max_recordings_gb=limit_gb, min_free_gb=0))
    (tmp_path / "recordings/0-mine.sigmf-data").write_bytes(bytes(9000))
    for number, name in enumerate("ABCD"):
        record(archive, name, number)
    assert "".join(name[-1] for name in recordings(tmp_path)) == "e" + left


@pytest.mark.parametrize("storage", [{"keep": "none"}, {"min_free_gb": 1e6}])
def test_no_recording_is_started(tmp_path, storage):
    assert Archive(Storage(tmp_path, **storage)).new_recording("A", 0) is None


def test_pending_frames_stay_until_the_disk_has_taken_the_settled_ones(tmp_path):
    archive = Archive(Storage(tmp_path))
    archive.log_pending([{"hex": "01"}, {"hex": "02"}])
    pending, day = tmp_path / "heard/pending.jsonl", tmp_path / "heard/1970-01-01.jsonl"
    day.mkdir()  # the disk now refuses that log
    archive.log_heard([{"hex": "01"}], 0)
    archive.replace_pending([{"hex": "02"}])
    archive.log_pending([{"hex": "03"}])
    assert [json.loads(line)["hex"] for line in pending.read_text().splitlines()] == ["01", "02"]
    day.rmdir()
    archive.close()
    assert [json.loads(line)["hex"] for line in pending.read_text().splitlines()] == ["02", "03"]
    assert json.loads(day.read_text())["hex"] == "01"


def test_a_command_that_the_disk_refuses_is_not_kept_for_later(tmp_path):
    archive = Archive(Storage(tmp_path))
    (tmp_path / "commands.jsonl").mkdir()
    assert not archive.log_command_now([{"hex": "01"}])
    (tmp_path / "commands.jsonl").rmdir()
    assert archive.log_command_now([{"hex": "02"}])
    archive.close()
    assert json.loads((tmp_path / "commands.jsonl").read_text())["hex"] == "02"


def test_a_pass_that_was_cut_off_is_logged_once_at_the_next_start(tmp_path):
    archive = Archive(Storage(tmp_path))
    so_far = {"start": "a", "planned_end": "b", "problems": ["no radio"], "recordings": []}
    archive.checkpoint([so_far])
    archive.close()
    for _ in range(2):
        Archive(Storage(tmp_path)).close()
    first, second = json.loads((tmp_path / "passes.jsonl").read_text())["problems"]
    assert (first, "cut off" in second) == ("no radio", True)


def test_lines_past_the_room_in_memory_are_reported_and_leave_room_for_the_pass(
    tmp_path, monkeypatch, caplog
):
    monkeypatch.setattr("gnuradio.skystation.station.service.archive.MOST_WAITING_BYTES", 100)
    archive, day = Archive(Storage(tmp_path)), tmp_path / "heard/1970-01-01.jsonl"
    archive.log_heard([{"hex": "00" * 50}] * 5, 0)  # There is no limit while the disk takes them.
    day.rename(tmp_path / "earlier")
    day.mkdir()
    for _ in range(5):
        archive.log_heard([{"hex": "01" * 50}], 0)
    archive.log_pass({"heard": 10})
    assert "lines are being lost" in caplog.text
    day.rmdir()
    with pytest.raises(Failure, match="3 lines of the log were not written"):
        archive.close()
    files = tmp_path / "earlier", day, tmp_path / "passes.jsonl"
    assert [len(one.read_text().splitlines()) for one in files] == [5, 2, 1]
