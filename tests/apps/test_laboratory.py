# SPDX-License-Identifier: GPL-3.0-or-later
"""Each experiment's flowgraphs give what the manual tells a student to expect."""

import csv
import re

import numpy as np
import pytest
import soundfile
from companion import runner, started_in
from gnuradio.skystation.products.pictures.raster import theoretical_ber

import wspr_signals as signals

programs, run = runner(started_in(__file__))

SLOT_S = 1_800_000_000  # an even minute
SENDER = signals.Sender("K1ABC FN42 37", -15, 25, 0.7)


def picture_ber(lab, rows):
    """Counted from now."""
    lab.ask("top.meter.set_conditions(getattr(top, 'ebn0_db', None))")
    lab.wait_until(f"not top.meter._changes and top.meter._count.rows >= {rows}")
    return lab.ask("top.meter._count.ber")


def test_the_picture_needs_the_rotator_in_a_pass_and_only_the_loop_for_119_hz(run):
    lab = run("picture_lab", ebn0=4)
    lab.ask("top.throttle.set_sample_rate(2e6)")
    assert theoretical_ber(4.2) < picture_ber(lab, 128) < theoretical_ber(3.7)
    assert "in theory 1.25e-02" in lab.wait_until("'BER' in labels(top) and labels(top)")
    lab.ask("top.set_compensate(False)")
    assert picture_ber(lab, 64) > 0.45
    lab.ask("top.set_is_pass(0)")
    picture_ber(lab, 20)  # to pull in
    assert picture_ber(lab, 20) < theoretical_ber(3.5)
    assert lab.ask("move_every_control(top)") == 5
    assert lab.close() == 0


def test_the_picture_goes_through_an_n210(run, n210):
    lab = run("picture_lab_n210", radio=n210(), freq="437M", callsign="N0CALL")
    lab.ask("top.set_is_pass(0), top.set_fixed_hz(51e3)")
    while picture_ber(lab, 3):  # until the change has passed the radio's buffers
        pass
    assert lab.ask("top.compensation.shift_hz()") == pytest.approx(51e3)
    assert lab.ask("move_every_control(top)") == 5
    lab.ask("abort_at_teardown()")
    assert lab.close() == 0


def test_the_doppler_curves_are_wider_for_higher_passes(run):
    curves = run("doppler_curves")
    curves.wait_until("bool(top.waterfall._rows.any())")
    curves.ask("top.stop(), top.wait()")
    passes = "top.pass_11, top.pass_30, top.pass_50, top.pass_90"
    shifts_hz = curves.ask(f"[abs(one._rotator.shift_hz()) for one in ({passes})]")
    assert 0 < shifts_hz[0] < shifts_hz[1] < shifts_hz[2] < shifts_hz[3] < 52e3
    assert curves.close() == 0


def test_the_close_up_shows_a_step_of_46_hz(run):
    dish = run("geostationary_pointing", speed=10, heading=90)
    peak = "int(top.close_up._rows[0].argmax()) - 256"
    bins = dish.wait_until(f"-100 < (bins := {peak}) < -25 and bins")
    assert bins * 750 / 512 == pytest.approx(-46.1, abs=10)
    width_px = dish.ask("top.close_up.qwidget()._plot.getViewBox().width()")
    assert -bins / 512 * width_px > 12
    assert dish.close() == 0


def test_pointing_drives_the_rotator_behind_an_n210(run, n210):
    dish = run(
        "pointing_lab_n210",
        radio=n210(),
        freq="739.5M",
        downlink="10G",
        geo="90W",
        station="35,-83",
    )
    dish.ask("top.set_speed_m_s(10)")
    dish.wait_until("abs(top.doppler.shift_hz() + 215.3) < 0.2")
    assert dish.ask("move_every_control(top)") == 2
    assert dish.close() == 0


def scores(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_the_opened_up_receiver_is_within_1_db_of_theory(run, tmp_path):
    lab = run("hf_lab", snr=4, csv="texts.csv")
    lab.ask("hasten(top)")
    lab.wait_until("len(open('texts.csv').readlines()) > 5")
    texts = scores(tmp_path / "texts.csv")
    lengths = [int(text["characters"]) for text in texts]
    assert set(lengths) == {500, 700, 1000, 1500, 2000}
    ber = np.average([float(text["ber"]) for text in texts], weights=lengths)
    ebn0_db = 4 + 10 * np.log10(1.5)
    assert theoretical_ber(ebn0_db + 0.5) < ber < theoretical_ber(ebn0_db - 1)
    assert np.mean([float(text["snr_db"]) for text in texts]) == pytest.approx(4, abs=0.7)
    noise_db = float(lab.wait_until(r"re.findall(r'noise +(\S+) dBFS', labels(top))")[0])
    assert noise_db == pytest.approx(20 * np.log10(0.68) - 4, abs=1)
    lab.wait_until("'background-color:#d55e00' in top.findChild(QtWidgets.QTextEdit).toHtml()")

    lab.ask("top.set_way('ui')")
    row = lab.wait_until("[row for row in table(top.meter) if row[:2] == ['AX.25 UI', 'all']]")[0]
    assert row[2].startswith("0/") and float(row[-1]) > 0.7

    lab.ask("top.set_snr_db(20), top.set_offset_hz(400), top.set_start_hz(400)")
    lab.wait_until("re.search(',ui,.*,0.000000$', open('texts.csv').read(), re.M) is not None")
    assert lab.ask("move_every_control(top)") == 8
    assert lab.close() == 0


def test_texts_count_as_lost_while_the_loop_is_unlocked(run):
    lab = run("hf_lab", snr=20)
    lab.ask("hasten(top), top.set_offset_hz(600), top.meter.clear()")
    (total, *_) = lab.wait_until("'1.000' in sum(table(top.meter), []) and table(top.meter)")
    assert total[0] == "No protocol" and re.fullmatch(r"0/[1-9]\d*", total[2])
    assert float(total[4]) > 0.4
    assert lab.close() == 0


def test_the_texts_go_between_two_n210s(run, n210, tmp_path):
    receiver = run("hf_lab_receiver", radio=n210(board="lf", ppm=5), csv="texts.csv")
    sender = run("hf_lab_transmitter", radio=n210(board="lf"), freq="7.1M", callsign="N0CALL")
    receiver.ask("0"), sender.ask("0")
    assert not n210.logged("burst_start_s")
    for way in "unchecked", "ui":
        sender.ask(f"top.set_way({way!r}), top.set_is_sending(True)")
        receiver.wait_until(
            f"re.search(',{way},.*,0.000000$', open('texts.csv').read(), re.M) is not None"
        )
    assert receiver.wait_until("table(top.meter)")[0][:2] == ["No protocol", "all"]
    sender.ask("top.set_level_db(-44)")  # an SNR of 4 dB, at which only the headings arrive
    receiver.wait_until("re.search(',ui,.*,1.000000$', open('texts.csv').read(), re.M) is not None")
    for flowgraph, controls in (receiver, 4), (sender, 3):
        assert flowgraph.ask("move_every_control(top)") == controls
        assert flowgraph.close() == 0


def test_a_student_picks_a_wspr_candidate_from_a_recording(run, tmp_path):
    other = signals.Sender("N0XYZ EM10 30", -22, -60, -0.7, 2)
    audio = signals.as_audio(signals.slot(np.random.default_rng(1), [SENDER, other]))
    soundfile.write(tmp_path / "slot.wav", audio, 12_000)
    lab = run("wspr_lab")
    lab.wait_until(
        "[row[-1] for row in table(top.panel)[:2]] == ['K1ABC FN42 37', 'N0XYZ EM10 30']"
    )
    assert lab.ask("table(top.panel)")[1][3:5] == ["-0.7", "+2"]
    symbol = "top.panel.qwidget()._symbols.item(0, 5).text()"
    before = lab.ask(symbol)
    lab.ask("top.panel.qwidget()._table.selectRow(1)")
    assert lab.ask(symbol) != before
    assert lab.ask("move_every_control(top)") == 1
    assert lab.close() == 0


def test_the_simulated_wspr_band_shows_its_sliders(run):
    lab = run("wspr_simulation")
    lab.ask("top.throttle.set_sample_rate(1e6)")
    lab.wait_until("bool(re.search(r'Slot at \\d{4}', labels(top)))")  # nothing stalls or slips
    strong, (_, frequency, snr, dt, drift, *_), *_ = lab.ask("table(top.panel)")
    assert strong[3] == "-0.3"
    assert (float(frequency), float(snr)) == pytest.approx((-40, -22), abs=1.5)
    assert (float(dt), float(drift)) == pytest.approx((0.7, 2), rel=0.6)
    lab.ask("top.throttle.set_sample_rate(30 * 375)")
    lab.wait_until(
        "[row[-1] for row in table(top.panel)[:2]] == ['N0XYZ EM10 30', 'K1ABC FN42 37']"
    )
    assert lab.ask("move_every_control(top)") == 4
    assert lab.close() == 0


def test_the_wspr_correlator_listens_on_an_n210(run, n210, tmp_path, cli, monkeypatch):
    cli(
        "encode",
        "--mode=wspr",
        "--text=K1ABC FN42 37",
        "--tone=1440",
        "--rate=200k",
        "--out=sent.cf32",
    )
    monkeypatch.setenv("FROZEN_AT_S", str(SLOT_S - 3))
    radio = n210(board="lf", speed=0, play=tmp_path / "sent.cf32", play_at=SLOT_S, vanish_at=125)
    lab = run("wspr_lab_n210", radio=radio)
    best = lab.wait_until("table(top.panel)")[0]
    assert (float(best[1]), float(best[3])) == pytest.approx((1440, 0), abs=0.8)
    assert lab.close() == 0
    (tmp_path / "sent.cf32").unlink()


def test_decay_costs_pass_time_and_coverage(run):
    lab = run("decay_lab")
    view = "top.panel.qwidget()"
    assert lab.wait_until("table(top.panel)")[0] == ["Height (km)", "632.591", "610.505", "400.000"]
    lab.ask(f"{view}._picker.setValue(1), {view}.refresh()")  # the study's second set
    figures = {row[0]: row[1:] for row in lab.ask("table(top.panel)")}
    assert figures["Height (km)"] == ["632.591", "628.613", "400.000"]
    assert figures["Overhead pass (s)"] == ["788.7", "785.8", "605.0"]
    assert lab.ask(f"{view}._passes.item(2, 0).text()") == "09-19 02:19:08"  # it prints 02:19:12
    lab.ask(f"{view}._names.setCurrentText('GENESAT-1'), {view}.refresh()")
    assert lab.ask("table(top.panel)")[0][1:3] == ["416.493", "152.899"]
    assert lab.ask(f"{view}._picker.maximum()") > 200
    assert lab.ask("move_every_control(top)") == 4
    assert (lab.close(), "warning" in lab.stderr) == (0, False)
