# SPDX-License-Identifier: GPL-3.0-or-later
"""The flowgraphs in apps/, compiled by grcc and run against the N210 emulator."""

import re
import select
import socket
import subprocess
import sys
import time
from contextlib import closing

import numpy as np
import pytest
import soundfile
import yaml
from companion import ROOT, companions_environment, runner, started_in
from gnuradio.skystation.devices.radio.usrp_checks import claim
from hamlib_daemons import Daemon, wait_until

import simulated_sky as sky
from lacking import needs_companion

FLOWGRAPHS = sorted(ROOT.glob("apps/*.grc"))
TRANSMITTERS = [path.stem for path in FLOWGRAPHS if "uhd_usrp_sink" in path.read_text()]
SLOT_S = 1_800_000_000  # an even minute


programs, run = runner(started_in(__file__))


def figures(flowgraph):
    """The sky panel's numbers, by name."""
    shown = flowgraph.wait_until("shown(top.sky)")
    return {name: float(value) for name, value in re.findall(r"(\w+) +([-+\d.]+)", shown)}


@pytest.mark.parametrize("path", FLOWGRAPHS, ids=lambda path: path.stem)
def test_no_default_names_a_radio_or_lets_one_transmit(path):
    blocks = yaml.safe_load(path.read_bytes())["blocks"]
    values = {one["name"]: one["parameters"] for one in blocks}
    empty = ["radio", "freq", "callsign"] if path.stem in TRANSMITTERS else ["radio"]
    if any(one["id"].startswith("uhd_") for one in blocks):
        assert values["usrp"]["dev_addr"] == "setup.radio"
        for name in empty:
            assert (values[name]["value"], values["setup"][name]) == ("", name)
    assert f"`{path.name}`" in (ROOT / "docs/tasks/flowgraphs.md").read_text()


def canvas_faults(*flowgraphs):
    needs_companion()
    command = ["xvfb-run", "-a", sys.executable, ROOT / "scripts/canvas.py", *flowgraphs]
    done = subprocess.run(command, env=companions_environment(), capture_output=True, text=True)
    assert done.returncode == bool(done.stdout) and "Traceback" not in done.stderr, done.stderr
    return done.stdout.splitlines()


def test_the_signals_path_is_first_and_whole_on_one_screen(tmp_path):
    """docs/adding-a-flowgraph.md has the rules of layout. The spoilt one shows each fault."""
    spoilt = yaml.safe_load((ROOT / "apps/wspr_lab.grc").read_bytes())
    places = {one["name"]: one["states"] for one in spoilt["blocks"]}
    places["panel"]["coordinate"] = [1550, 8]
    places["wav"]["coordinate"] = places["correlator"]["coordinate"]
    (tmp_path / "spoilt.grc").write_text(yaml.safe_dump(spoilt))
    faults = canvas_faults(*FLOWGRAPHS, tmp_path / "spoilt.grc")
    assert [one for one in faults if not one.startswith("spoilt")] == []
    assert re.search("panel reaches.*wav must lie below.*overlap", " ".join(faults))


def test_every_block_is_on_a_canvas():
    placed = {
        one["id"] for path in FLOWGRAPHS for one in yaml.safe_load(path.read_bytes())["blocks"]
    }
    assert {
        path.name.removesuffix(".block.yml") for path in ROOT.glob("grc/*.yml")
    } - placed == set()


def test_every_flowgraph_is_run_by_a_test():
    tests = "".join(path.read_text() for path in ROOT.glob("tests/*/test_*.py"))
    assert [path.stem for path in FLOWGRAPHS if not re.search(rf'["/]{path.stem}[".]', tests)] == []


def test_a_transmitter_without_a_call_sign_never_opens_the_radio(run, n210):
    sender = run("hf_transmitter", radio=n210(), freq="7.1M", text="hello")
    assert sender.close() == 2
    (error,) = sender.errors
    assert error.startswith("no callsign was given")
    assert not n210.log_path.exists()


def test_a_rate_that_the_radio_rounds_is_refused(run, n210):
    receiver = run("hf_receiver", radio=n210(board="lf"), samp_rate="240k")
    assert receiver.close() == 2
    assert "rounds a rate of 240 kHz to 240.3846154 kHz" in receiver.stderr


def test_a_frequency_beyond_the_radio_sends_nothing(run, n210):
    radio = n210(board="lf")
    sender = run("hf_transmitter", radio=radio, freq="71M", callsign="N0CALL", text="hello")
    assert sender.close() == 2
    assert "cannot tune to 71 MHz" in sender.stderr
    assert not n210.logged("burst_start_s")


def test_a_flowgraph_needs_its_10_mhz_and_its_radio_to_itself(run, n210):
    radio = n210(board="lf", reference=0)
    unlocked = run("wspr_receiver", radio=radio, reference="external")
    assert unlocked.close() == 1
    assert "does not lock to its external reference" in unlocked.stderr
    with closing(claim(radio)[0]):
        second = run("hf_receiver", radio=radio)
        assert second.close() == 1
    assert "is in use" in second.stderr
    assert n210.logged("opened") == [1]


def test_a_missing_radio_gets_one_line(run, n210, tmp_path):
    receiver = run("wspr_receiver", radio=n210(unplugged=tmp_path))
    assert receiver.close() == 1
    assert receiver.errors == ["the radio was not found; check its power, cable and address"]


def test_text_goes_from_the_hf_transmitter_to_the_receiver(run, n210, tmp_path):
    receiver = run("hf_receiver", radio=n210(board="lf"), freq="7M")
    radio = n210(board="lf")
    receiver.ask("type_into(top._freq_hz_tool_bar, '7123456\\r')")
    sender = run("hf_transmitter", radio=radio, freq="7.123456 MHz", callsign="n0call", text="Olá")
    sender.ask("type_into(top.entry.qwidget(), 'half a thou')")
    sender.ask("type_into(top.entry.qwidget(), 'typed\\r')")
    receiver.wait_until("'typed' in shown(top.received)")
    for flowgraph, panel in (receiver, "received"), (sender, "sent"):
        lines = flowgraph.ask(f"shown(top.{panel})").splitlines()
        assert lines == ["N0CALL>CQ:Olá", "N0CALL>CQ:typed"]
        assert flowgraph.close() == 0
    assert n210.logged("tx_centre_hz") == [7_123_456] * 2


def test_the_simulated_hf_link_carries_text(run):
    link = run("hf_simulation")
    link.ask("hasten(top, 3)")
    link.wait_until("'came by skywave' in shown(top.received)")
    link.wait_until("heard(top, 'symbols')")
    link.ask("top.set_snr_db(-20)")
    link.wait_until("bool(re.search('heard [1-9].*lost [1-9]', shown(top.beacon)))")
    link.ask("top.set_path('white'), top.set_snr_db(30)")
    link.ask("type_into(top.entry.qwidget(), 'typed\\r')")
    link.wait_until("'N0CALL>CQ:typed' in shown(top.received)")
    assert link.close() == 0


def test_the_satellite_receiver_corrects_points_and_decodes(run, n210, tmp_path, monkeypatch):
    heavens = sky.Sky(tmp_path, peak_s=SLOT_S + 200)
    signal = heavens.signal(tmp_path / "pass.cf32", SLOT_S, SLOT_S + np.array([0.1, 0.4]))
    monkeypatch.setenv("FROZEN_AT_S", str(SLOT_S))
    with Daemon("rotctld") as rotator:
        receiver = run(
            "satellite_receiver",
            radio=n210(play=signal, play_freq=sky.CARRIER_HZ - 293e6, ppm=40, repeat=1),
            ppm=40,
            converter="293M",
            freq=sky.CARRIER_HZ,
            samp_rate=sky.RATE_HZ,
            mode=sky.MODE,
            elements=heavens.elements,
            station=heavens.station,
            rotator=rotator.text,
        )
        receiver.wait_until("'frame 0' in shown(top.received) and 'frame 1' in shown(top.received)")
        assert heavens.shift_hz(SLOT_S) > 9000
        assert abs(receiver.wait_until("heard(top, 'frames')")[0]["freq_hz"]) < 500
        assert receiver.wait_until("heard(top, 'symbols')")
        seen = figures(receiver)
        expected = heavens.direction_deg(SLOT_S)
        assert (seen["Azimuth"], seen["Elevation"]) == pytest.approx(expected, abs=1)
        azimuth_deg, elevation_deg = wait_until(lambda: rotator.sent("P"))[0]
        assert (azimuth_deg % 360, elevation_deg) == pytest.approx(expected, abs=5)
        assert receiver.close() == 0


def test_the_satellite_transmitter_sends_against_the_shift(run, n210, cli, tmp_path):
    heavens = sky.Sky(tmp_path, peak_s=time.time() + 200)
    sender = run(
        "satellite_transmitter",
        radio=n210(capture=tmp_path / "sent.cf32"),
        freq=sky.CARRIER_HZ,
        callsign="N0CALL-7",
        to="APRS",
        text="going up",
        mode="bpsk1200",
        elements=heavens.elements,
        station=heavens.station,
    )
    wait_until(lambda: n210.logged("burst_samples"))
    assert sender.close() == 0
    (frame,) = cli.json("decode", "sent.cf32", "--rate", "200k", "--mode", "bpsk1200")
    assert (frame["source"], frame["destination"]) == ("N0CALL-7", "APRS")
    assert frame["text"] == "going up"
    (sent_at_s,) = n210.logged("burst_start_s")
    assert frame["freq_hz"] == pytest.approx(-heavens.shift_hz(sent_at_s), abs=100)
    assert n210.logged("tx_centre_hz") == [sky.CARRIER_HZ]


def test_the_simulated_pass_is_received(run):
    link = run("satellite_simulation", at="2008-09-19T02:19:12Z", cn0=65)  # as it rises
    link.wait_until("bool(re.search(r'CQ:#\\d+ Greetings', shown(top.received)))")
    seen = figures(link)
    assert seen["Azimuth"] == pytest.approx(5, abs=3)
    assert link.ask("top.doppler.shift_hz()") == pytest.approx(seen["Doppler"], abs=50)
    assert seen["Doppler"] > 9000  # far outside the receiver's search
    assert link.close() == 0


def test_geostationary_pointing_gives_the_published_angles_and_survives_a_slip(run):
    dish = run("geostationary_pointing", geo="0", speed=10)
    dish.ask("type_into(top._slot_tool_bar, '90W\\r')")
    dish.wait_until("'-215.3 Hz' in shown(top.sky)")
    seen = figures(dish)
    assert (seen["Azimuth"], seen["Elevation"]) == pytest.approx((192.093, 48.690), abs=0.02)
    dish.ask("top.set_heading_deg(90)")
    dish.wait_until("'-46.1 Hz' in shown(top.sky)")
    assert "'here' is not a station" in dish.ask(
        "type_into(top._place_tool_bar, 'here\\r') or labels(top)"
    )
    dish.wait_until("abs(top.doppler.shift_hz() + 46.1) < 0.1")
    dish.wait_until("'Azimuth 192.1°' in top.world.qwidget()._space.plotItem.titleLabel.text")
    assert dish.ask("move_every_control(top)") == 3
    assert dish.close() == 0
    assert "skystation: error: 'here' is not a station" in dish.stderr


def test_the_wspr_receiver_spots_the_beacon(run, n210, tmp_path, monkeypatch):
    sent = tmp_path / "sent.cf32"
    monkeypatch.setenv("FROZEN_AT_S", str(SLOT_S - 100))
    beacon = run(
        "wspr_beacon",
        radio=n210(board="lf", speed=0, capture=sent),
        freq="10.1387M",
        callsign="K1ABC",
        locator="fn42",
        dbm=37,
        tone=1440,
    )
    beacon.ask(f"freeze({SLOT_S + 0.4})")
    wait_until(lambda: n210.logged("burst_samples"))
    assert beacon.close() == 0
    (start_s,), (clock_ahead_s,) = n210.logged("burst_start_s"), n210.logged("time_error_s")
    assert start_s + clock_ahead_s == pytest.approx(SLOT_S + 1, abs=1e-3)

    monkeypatch.setenv("FROZEN_AT_S", str(SLOT_S - 10))
    radio = n210(board="lf", speed=0, play=sent, play_at=SLOT_S + 1, vanish_at=135)
    receiver = run("wspr_receiver", radio=radio, freq="10.1387M", log="ALL_WSPR.TXT")
    assert receiver.wait_until("table(top.spots)")[0][-1] == "K1ABC FN42 37"
    assert " UTC. " in receiver.ask("top.findChild(QtWidgets.QProgressBar).text()")
    assert receiver.close() == 0
    sent.unlink()
    _, _, _, dt_s, freq_mhz, *_ = (tmp_path / "ALL_WSPR.TXT").read_text().split()
    assert abs(float(dt_s)) < 0.2
    assert float(freq_mhz) == pytest.approx(10.140140, abs=1e-6)


def test_the_framing_simulation_finds_the_framing(run):
    simulation = run("framing_simulation", framing="usp")
    simulation.wait_until("'N0CALL>CQ:' in shown(top.received)")
    assert simulation.close() == 0


def test_the_qpsk_simulation_finds_the_phase(run):
    simulation = run("qpsk_simulation")
    simulation.wait_until("'N0CALL>CQ:' in shown(top.received)")
    assert simulation.close() == 0


def test_the_learning_simulation_writes_the_framing(run, cli):
    simulation = run("learning_simulation")
    simulation.wait_until("len(top.learner.runs) > 20")
    assert simulation.close() == 0
    assert "crc: CC11xx" in (cli.folder / "learnt.yml").read_text()


def test_a_named_satellite_is_heard_in_a_recording(run, cli):
    words = "--from", "N0CALL", "--text", "by name", "--out", "pass.sigmf-meta"
    cli("encode", "--mode", "fsk9600-ax100", *words)
    described = ROOT / "docs/examples/teamsat.yml"
    receiver = run("named_satellite", recording=cli.folder / words[-1], transmitters=described)
    receiver.wait_until("'N0CALL>CQ:by name' in shown(top.received)")
    assert receiver.close() == 0


def test_the_telemetry_simulation_follows_its_slider(run):
    simulation = run("telemetry_simulation")
    simulation.wait_until("top.heard_v == 7.9")
    simulation.wait_until(
        "top.set_battery_v(6.5) or 'battery 6.5 V (below 7)' in shown(top.received)"
    )
    assert simulation.close() == 0


def test_the_simulated_satellite_answers(run):
    simulation = run("commanding_simulation")
    simulation.wait_until("'SIMSAT>CQ:the heater is on' in shown(top.received)")
    assert simulation.close() == 0


def test_each_modem_built_from_its_parts_is_heard(run):
    modems = run("modems_simulation")
    assert modems.ask("move_every_control(top)") == 1
    modems.ask("top.set_ebn0_db(20)")
    for name in "bpsk", "hf", "fsk", "afsk":
        modems.wait_until(f"bool(re.search('heard [1-9]', shown(top.{name}_beacon)))")
    assert modems.close() == 0


def test_the_simulated_connection_delivers(run):
    link = run("link_simulation")
    link.ask("top.set_snr_db(40)")
    link.wait_until("'Every character of this arrives' in shown(top.east_text)")
    assert link.close() == 0


def test_udp_audio_is_decoded_and_served(run, cli):
    cli(
        "encode", "--mode=afsk1200", "--from=N0CALL", "--text=by audio", "--rate=48k", "--out=a.wav"
    )
    audio = soundfile.read(cli.folder / "a.wav", dtype="int16")[0]
    receiver = run("audio_receiver", udp_port=0, kiss_port=0)
    udp_port, kiss_port = receiver.ask("top.audio.port(), top.kiss.port()")
    with (
        socket.create_connection(("127.0.0.1", kiss_port), 90) as client,
        socket.socket(type=socket.SOCK_DGRAM) as sender,
    ):
        while not select.select([client], [], [], 0)[0]:
            for piece in np.array_split(audio, 40):
                sender.sendto(piece.tobytes(), ("127.0.0.1", udp_port))
                time.sleep(0.02)
        assert b"by audio" in client.recv(999)
    receiver.wait_until("'N0CALL>CQ:by audio' in shown(top.received)")
    assert receiver.close() == 0


def test_udp_iq_is_decoded_and_served(run, cli):
    cli("encode", "--mode=fsk9600", "--from=N0CALL", "--text=by IQ", "--rate=48k", "--out=a.cs16")
    data = (cli.folder / "a.cs16").read_bytes()
    receiver = run("udp_iq_receiver", udp_port=0, kiss_port=0)
    udp_port, kiss_port = receiver.ask("top.iq.port(), top.kiss.port()")
    with (
        socket.create_connection(("127.0.0.1", kiss_port), 90) as client,
        socket.socket(type=socket.SOCK_DGRAM) as sender,
    ):
        for start in range(0, len(data), 4096):
            sender.sendto(data[start : start + 4096], ("127.0.0.1", udp_port))
        assert b"by IQ" in client.recv(999)
    receiver.wait_until("'N0CALL>CQ:by IQ' in shown(top.received)")
    assert receiver.close() == 0


def test_the_spinning_satellite_is_heard_on_two_antennas(run):
    both = run("two_antenna_simulation")
    both.wait_until("bool(re.search('heard [1-9]', shown(top.beacon)))")
    assert both.ask("move_every_control(top)") == 2
    assert both.close() == 0


def test_the_beacon_is_heard_by_three_stations_together(run):
    three = run("stations_simulation")
    three.wait_until("bool(re.search('heard [1-9]', shown(top.beacon)))")
    assert three.close() == 0


def test_two_stations_over_udp_give_one_frame(run, cli):
    cli("encode", "--mode=fsk9600", "--from=N0CALL", "--text=by both", "--rate=48k", "--out=a.cs16")
    data = (cli.folder / "a.cs16").read_bytes()
    receiver = run("stations_receiver", udp_port_a=0, udp_port_b=0, kiss_port=0)
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        for port in receiver.ask("top.iq_a.port(), top.iq_b.port()"):
            for start in range(0, len(data), 4096):
                sender.sendto(data[start : start + 4096], ("127.0.0.1", port))
    receiver.wait_until("'N0CALL>CQ:by both' in shown(top.received)")
    assert receiver.close() == 0


def test_text_goes_from_two_radios_to_two_sockets(run, n210):
    receiver = run("mimo_receiver", radio=n210(board="lf"), freq="7.045M")
    receiver.ask("top.freq_hz")  # it answers once it runs
    radios = n210.pair(board="lf")
    sender = run(
        "mimo_transmitter", radio=radios, freq="7.045M", callsign="n0call", text="Olá", ahead=3
    )
    receiver.wait_until("'Olá' in shown(top.received)")
    first_s, second_s = n210.logged("burst_start_s")
    assert first_s == pytest.approx(second_s, abs=1e-6)
    assert sender.close() == receiver.close() == 0


def test_the_skywave_simulation_changes_gear_and_streams(run):
    window = run("skywave_simulation", snr="20")
    window.ask("hasten(top, 3)")
    window.wait_until("'east camp' in shown(top.received_1x1)")
    window.ask("(top.set_gear(5), top.set_streams(2))")
    lines = "len(shown(top.received_2x2).splitlines())"
    window.wait_until(f"{lines} >= {window.ask(lines) + 3}")
    assert window.close() == 0


def test_each_transmitter_in_the_busy_band_is_found(run):
    band = run("band_simulation")
    band.ask("hasten(top, 3)")
    for mode in "afsk1200", "bpsk1200", "fsk9600":
        band.wait_until(f"'{mode}: ' in shown(top.found)")
    assert band.ask("move_every_control(top)") == 2
    assert band.close() == 0
