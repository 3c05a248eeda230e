# SPDX-License-Identifier: GPL-3.0-or-later
"""LoRa's flowgraphs, alone and against the N210 emulator."""

from companion import runner, started_in
from hamlib_daemons import wait_until

programs, run = runner(started_in(__file__))


def test_the_simulation_finds_the_beacon(run):
    simulation = run("lora_simulation")
    simulation.wait_until("'N0CALL>CQ:' in shown(top.received)")
    assert simulation.close() == 0


def test_text_goes_from_the_transmitter_to_the_receiver(run, n210, tmp_path):
    sent = tmp_path / "sent.cf32"
    radio = n210(capture=sent)
    sender = run("lora_transmitter", radio=radio, freq="436.5M", callsign="N0CALL", text="chirp")
    wait_until(lambda: n210.logged("burst_samples"))
    assert sender.close() == 0
    receiver = run("lora_receiver", radio=n210(play=sent), freq="436.5M")
    receiver.wait_until("'N0CALL>CQ:chirp' in shown(top.received)")
    assert receiver.close() == 0
