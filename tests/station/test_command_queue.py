# SPDX-License-Identifier: GPL-3.0-or-later
"""Commands that wait for a later pass."""

import time
from dataclasses import replace

import pytest
from gnuradio.skystation.base.units import format_time, parse_time
from gnuradio.skystation.station.service.command_queue import CommandQueue, Queued
from station_rig import logged, write_config
from test_commanding import PEAK_S, UPLINK, command, count, is_ready, outcomes

from simulated_sky import Sky

NOW = Queued("TESTSAT", 99001, b"", PEAK_S - 350, PEAK_S + 350, PEAK_S + 350, 0)
ORBIT_S = 5700


def queued(tmp_path, *frames, shift_s=0, **changes):
    times = {
        key: getattr(NOW, key) + shift_s for key in ("pass_start_s", "pass_end_s", "expires_s")
    }
    commands = [replace(NOW, frame=one, **times | changes) for one in frames]
    return CommandQueue(tmp_path / "kept").add(commands)


def states(tmp_path):
    return [one.state for one in CommandQueue(tmp_path / "kept").all()]


@pytest.fixture
def queue(cli, tmp_path):
    """Runs `skystation queue` half an hour before a pass."""
    sky = Sky(tmp_path, time.time() + 1800)
    uplink = UPLINK | {"mode": "fsk9600-ax100"}
    config = write_config(tmp_path, sky, "udp:port=0", {"uplink": uplink}, callsign="N0CALL")

    def run(*arguments, status=0):
        if status:
            return cli("queue", *arguments, "--config", config, status=status).stderr
        return cli.json("queue", *arguments, "--config", config)

    run.peak_s = sky.peak_s
    return run


def test_commands_are_added_listed_and_withdrawn(queue):
    first, second = queue("add", "--pass", "next", "0x01 0xFF", "02")
    (third,) = queue("add", "--pass", format_time(queue.peak_s), "--text", "on", "--sat", "99001")
    assert [one["hex"] for one in queue("list")] == ["01ff", "02", "6f6e"]
    for one in first, third:
        start_s, end_s = (parse_time(one[key]).timestamp() for key in ("pass_start", "expires"))
        assert (start_s + end_s) / 2 == pytest.approx(queue.peak_s, abs=10)
    assert "no command 9" in queue("withdraw", first["id"], 9, status=2)
    queue("withdraw", second["id"])
    assert "withdrawn already" in queue("withdraw", second["id"], status=2)
    assert [one["id"] for one in queue("list")] == [1, 3]
    queue("withdraw", "--all")
    assert [one["state"] for one in queue("list", "--all")] == ["withdrawn"] * 3


def test_what_could_never_go_is_not_queued(queue):
    before, peak = format_time(queue.peak_s - 1000), format_time(queue.peak_s)
    assert "the next starts at" in queue("add", "--pass", before, "01", status=2)
    assert "--expires" in queue("add", "--pass", peak, "--expires", before, "01", status=2)
    assert "command 2 cannot go" in queue("add", "--pass", peak, "01", "00" * 300, status=2)
    assert "Give --sat TESTSAT" in queue("add", "--pass", peak, "--sat", "TEST", "01", status=2)
    assert "--pass" in queue("add", "01", status=2)
    assert not queue("list", "--all")


def test_they_go_once_in_order_and_only_in_their_pass(standin, tmp_path):
    queued(tmp_path, b"next orbit", shift_s=ORBIT_S)
    queued(tmp_path, b"missed, but good for longer", shift_s=-ORBIT_S, expires_s=PEAK_S + 99)
    _, withdrawn, _ = queued(tmp_path, b"\x01", b"\x02", b"\x03")
    queued(tmp_path, b"another satellite's", number=99002)
    CommandQueue(tmp_path / "kept").withdraw([withdrawn.id])

    def until_sent(total):
        def script(service, client):
            yield lambda: is_ready(service)
            yield lambda: count(tmp_path, "sent") >= total - 1
            client.send(b"live")
            yield lambda: count(tmp_path, "sent") == total

        return script

    radio = standin()
    command(tmp_path, radio, until_sent(4))
    command(tmp_path, radio, until_sent(5))
    sent = [frame for outcome, frame in outcomes(tmp_path / "kept") if outcome == "sent"]
    assert sent == [b"missed, but good for longer", b"\x01", b"\x03", b"live", b"live"]
    assert len(standin.logged("burst_samples")) == 5
    assert states(tmp_path) == ["waiting", "sent", "sent", "withdrawn", "sent", "waiting"]


def test_they_wait_until_the_satellite_is_high_enough(standin, tmp_path):
    sky = Sky(tmp_path, PEAK_S)
    lowest_deg = float(sky.direction_deg(PEAK_S - 100)[1])
    queued(tmp_path, b"first", b"second", pause_s=2)

    def script(service, client):
        yield lambda: count(tmp_path, "sent") == 2

    uplink = UPLINK | {"min_elevation_deg": lowest_deg}
    command(tmp_path, standin(), script, -103, {"uplink": uplink}, sky=sky)
    lines = logged(tmp_path / "kept", "commands.jsonl")
    times_s = [parse_time(one["time"]).timestamp() for one in lines]
    assert [one["queue_id"] for one in lines] == [1, 1, 2, 2]
    assert times_s[0] > PEAK_S - 100.1 and times_s[2] >= times_s[1] + 1.99


def test_the_end_of_a_sequence_never_goes_without_its_beginning(standin, tmp_path):
    cut_off, _ = queued(tmp_path, b"was going at the power cut", b"after it")
    CommandQueue(tmp_path / "kept").take(cut_off)
    queued(tmp_path, b"too late", shift_s=-ORBIT_S)
    queued(tmp_path, b"after that", shift_s=-ORBIT_S, expires_s=PEAK_S + 350)

    def script(service, client):
        yield lambda: is_ready(service)
        queued(tmp_path, b"a new sequence")
        yield lambda: count(tmp_path, "sent") == 1

    command(tmp_path, standin(), script)
    assert states(tmp_path) == ["unconfirmed", "cancelled", "expired", "cancelled", "sent"]
    assert [outcome for outcome, _ in outcomes(tmp_path / "kept")] == [
        *("cancelled", "expired", "cancelled", "sending", "sent")
    ]
    assert len(standin.logged("burst_samples")) == 1


def test_a_command_is_either_withdrawn_or_taken(tmp_path):
    (one,) = queued(tmp_path, b"\x01")
    station = CommandQueue(tmp_path / "kept")
    assert station.in_state("waiting") == [one]
    CommandQueue(tmp_path / "kept").withdraw([one.id])
    assert not station.take(one)
