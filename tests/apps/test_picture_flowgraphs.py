# SPDX-License-Identifier: GPL-3.0-or-later
"""The flowgraphs in which a picture builds up."""

import io

from companion import runner, started_in
from gnuradio.skystation.products.files import cfdp
from gnuradio.skystation.products.packets.space_packets import space_packet
from gnuradio.skystation.products.packets.transfer_frames import tm_frames
from gnuradio.skystation.products.pictures import lrpt
from gnuradio.skystation.products.pictures.files import built_in_picture

GEOSTATIONARY = {"sat": "GEO 25.9E", "station": "JO62"}

programs, run = runner(started_in(__file__))


def small_jpeg():
    built_in_picture().save(file := io.BytesIO(), "JPEG")
    return file.getvalue()


def on_the_air(cli, frames, mode):
    (cli.folder / "frames").write_bytes(b"".join(frames))
    cli("encode", "--mode", mode, "--raw", "--file=frames", "--rate=250k", "--out=air.cf32")
    return cli.folder / "air.cf32"


def test_a_file_comes_whole_through_the_simulated_s_band_pass(run, tmp_path):
    (tmp_path / "earth.jpg").write_bytes(small_jpeg())
    link = run("sband_simulation", file="earth.jpg")
    link.wait_until("'earth.jpg, 160×128' in shown(top.picture) and '100%' in shown(top.received)")
    assert link.close() == 0
    assert [path.read_bytes() for path in tmp_path.glob("simulated-*/cfdp*")] == [small_jpeg()]


def test_ssdv_builds_up(run):
    link = run("ssdv_simulation")
    link.wait_until("'640×512' in shown(top.picture) and 'ssdv-N0CALL' in shown(top.received)")
    assert link.close() == 0


def test_the_n210_receives_a_file_on_s_band(run, n210, cli, tmp_path):
    pdus = cfdp.pdus(small_jpeg(), "earth.jpg", 400, 1, 7)
    frames = tm_frames([space_packet(1, 0, pdu) for pdu in pdus], 223, 1)
    signal = on_the_air(cli, frames, mode := "bpsk50000-ccsds")
    radio = n210(play=signal, play_freq=2190e6, repeat=1)
    receiver = run("sband_receiver", radio=radio, freq="2190M", mode=mode, **GEOSTATIONARY)
    receiver.wait_until("'100%' in shown(top.received)")
    assert receiver.close() == 0
    assert [path.read_bytes() for path in tmp_path.glob("received/cfdp*")] == [small_jpeg()]


def test_sstv_builds_up(run):
    link = run("sstv_simulation")
    link.wait_until("'320×240' in shown(top.picture) and 'sstv-robot36' in shown(top.received)")
    assert link.close() == 0


def test_the_n210_receives_sstv_and_keeps_its_sound(run, n210, cli, tmp_path):
    built_in_picture().save(tmp_path / "a.png")
    message = "--mode=sstv-robot36", "--image=a.png", "--from=N0CALL"
    cli("encode", *message, "--rate=250k", "--out=air.cf32")
    radio = n210(play=tmp_path / "air.cf32", play_freq=437.55e6, repeat=1)
    receiver = run("sstv_receiver", radio=radio, freq="437.55M", **GEOSTATIONARY)
    receiver.wait_until("'320×240' in shown(top.picture)")
    assert receiver.close() == 0
    assert {path.suffix for path in tmp_path.glob("received/*")} == {".png", ".wav"}


def test_meteors_picture_grows_through_the_simulated_pass(run):
    link = run("meteor_simulation")
    link.wait_until("bool(re.search('meteor-.*1568×[0-9]{2}', shown(top.picture)))")
    assert link.close() == 0


def test_the_n210_receives_meteor(run, n210, cli):
    frames = lrpt.frames_for(built_in_picture().resize((1568, 32)))
    radio = n210(play=on_the_air(cli, frames, "lrpt"), play_freq=137.9e6, repeat=1)
    receiver = run("meteor_receiver", radio=radio, **GEOSTATIONARY)
    receiver.wait_until("'1568×32' in shown(top.picture)")
    assert receiver.close() == 0
