# SPDX-License-Identifier: GPL-3.0-or-later
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pmt
from gnuradio import blocks, gr, skystation
from gnuradio.skystation.recordings import Capture, Recording
from recording_samples import noise_iq, read

IQ = noise_iq(300_000)
START = datetime(2024, 3, 1, 12, 0, 0, 250_000, tzinfo=UTC)
CAPTURES = Capture(0, START, 435e6), Capture(200_001, START + timedelta(seconds=90), 436e6)
RECORDING = Recording("made up", 48000.0, True, len(IQ), CAPTURES, lambda: iter([IQ[:0], IQ]))


def run(*chain):
    graph = gr.top_block()
    graph.connect(*chain)
    graph.run()


def tag(offset, key, value):
    return gr.python_to_tag(
        {"offset": offset, "key": pmt.intern(key), "value": value, "srcid": pmt.PMT_F}
    )


def test_source_tags_each_capture_as_a_usrp_does():
    source, sink = skystation.recording_source(RECORDING), blocks.vector_sink_c()
    run(source, sink)
    np.testing.assert_array_equal(np.array(sink.data(), np.complex64), IQ)
    assert {(one.offset, str(one.key)): pmt.to_python(one.value) for one in sink.tags()} == {
        (0, "rx_rate"): 48000,
        (0, "rx_freq"): 435e6,
        (0, "rx_time"): (1709294400, 0.25),
        (200_001, "rx_rate"): 48000,
        (200_001, "rx_freq"): 436e6,
        (200_001, "rx_time"): (1709294490, 0.25),
    }
    assert (source.samples_read, source.error) == (len(IQ), None)


def test_source_keeps_what_it_read_before_an_error():
    def chunks():
        yield IQ[:10]
        raise skystation.InputError("a bad sector")

    source = skystation.recording_source(replace(RECORDING, chunks=chunks))
    run(source, sink := blocks.vector_sink_c())
    assert (len(sink.data()), str(source.error)) == (10, "a bad sector")


def test_source_repeats():
    source = skystation.recording_source(
        replace(RECORDING, chunks=lambda: iter([IQ[:7]])), repeat=True
    )
    run(source, blocks.head(gr.sizeof_gr_complex, 21), sink := blocks.vector_sink_c())
    np.testing.assert_array_equal(sink.data(), np.tile(IQ[:7], 3))


def test_source_into_sink_keeps_samples_and_captures(tmp_path):
    path = tmp_path / "a.sigmf-meta"
    run(skystation.recording_source(RECORDING), skystation.recording_sink(path, 48000))
    recording, samples = read(path)
    assert recording.captures == CAPTURES
    np.testing.assert_array_equal(samples, IQ)


def test_sink_anchors_a_clock_that_starts_at_zero(tmp_path):
    def radio_time(offset, seconds):
        return tag(offset, "rx_time", pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(0)))

    tags = [radio_time(0, 3), radio_time(100, 8), tag(200, "rx_freq", pmt.from_double(8e6))]
    sink = skystation.recording_sink(tmp_path / "a.sigmf-meta", 100, centre_hz=7e6, start=START)
    run(blocks.vector_source_c(IQ[:300], False, 1, tags), sink)
    assert read(tmp_path / "a.sigmf-meta")[0].captures == (
        Capture(0, START, 7e6),
        Capture(100, START + timedelta(seconds=5), 7e6),
        Capture(200, START + timedelta(seconds=6), 8e6),
    )


def test_a_full_disk_does_not_stop_the_flowgraph(tmp_path, caplog):
    (tmp_path / "a.wav").symlink_to("/dev/full")
    source = skystation.recording_source(RECORDING)
    run(source, sink := skystation.recording_sink(tmp_path / "a.wav", 48000))
    assert source.samples_read == len(IQ)
    assert "No space left" in str(sink.error)
    assert caplog.text.count("No space left") == 1
