# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings to descriptions of the transmitters in them."""

from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from threading import Thread
from typing import Any

from gnuradio import gr

from .. import _native
from ..base.errors import InputError
from ..blocks import modems
from ..blocks.packet.framing_learner import MOST_SYMBOLS, framing_learner
from ..blocks.recordings.recording_source import recording_source
from ..learning.bursts import Symbols, has_preamble
from ..learning.report import Report, label_of, report_on
from ..learning.search import learn_framing
from ..modes.framings import described
from ..modes.transmitters import ANY, Transmitter, parse_mode, transmitter_for
from ..recordings import Hints, Recording, open_recording
from ..results.heard import Frame
from ..results.signals import Signal
from .channel import Channel
from .flowgraph import POLL_S
from .playback import replay_all
from .replay import Replay

_MOST_SIGNALS = 10_000
_MOST_KINDS = 3
# So many failed frames show the signal, and each further one costs a search of the catalogue.
_ENOUGH_FAILURES = 40
_LEAST_SHARE = 0.2  # of the time of the commonest kind of signal
_SAME_BAUD = 0.025
_USUAL_BAUDS = [9600, 4800, 2400, 1200, 19_200, 38_400, 600, 300]
_MODULATIONS = "fsk", "afsk", "bpsk"
# A demodulator needs a framing, and this one asks for no weak-signal detectors.
_LEARNT_FRAMING = "plain"


@dataclass
class Survey:
    """What the receiver found in some recordings by itself."""

    found: list[tuple[str, Recording, list[Signal]]] = field(default_factory=list)
    known: dict[Transmitter, Report] = field(default_factory=dict)  # These gave frames.
    explanation: list[str] = field(default_factory=list)

    def count(self, frame: Frame) -> None:
        keys: Any = frame.notes["transmitter"]
        tones = {"af_carrier_hz": keys.get("af_carrier"), "deviation_hz": keys.get("deviation")}
        named = parse_mode(frame.mode)
        sender = next(
            (one for one in self.known if one.name == named.name), replace(named, **tones)
        )
        frames = 1 + (self.known[sender].frames if sender in self.known else 0)
        summary = f"the framing is known: {frame.mode} gave {frames} frame{'s' * (frames > 1)}"
        self.known[sender] = Report(label_of(sender), keys, summary, frames=frames)

    def kinds(self) -> list[Transmitter]:
        """The modulations and baud rates that took most of the time."""
        times_s: dict[Transmitter, float] = {}
        signals = [(one, recording.is_iq) for _, recording, all_ in self.found for one in all_]
        for one, is_iq in sorted(signals, key=lambda pair: -pair[0].duration_s):
            if one.baud and one.modulation in _MODULATIONS:
                kind = next((other for other in times_s if _is_of(one, other)), None)
                kind = kind or _kind_of(one, is_iq)
                times_s[kind] = times_s.get(kind, 0) + one.duration_s
        ranked = sorted(times_s, key=times_s.__getitem__, reverse=True)[:_MOST_KINDS]
        return [one for one in ranked if times_s[one] >= _LEAST_SHARE * times_s[ranked[0]]]

    def guesses(self) -> list[Transmitter]:
        """FSK at the usual rates, for signals that showed no clock. Audio shows no width either."""
        signals = [one for *_, all_ in self.found for one in all_ if one.modulation != "carrier"]
        bauds = [] if all(recording.is_iq for _, recording, _ in self.found) else _USUAL_BAUDS
        if signals and not bauds:
            width_hz = max(signals, key=lambda one: one.snr_db).bandwidth_hz
            bauds = [one for one in _USUAL_BAUDS if width_hz / 10 < one < 2 * width_hz]
        return [transmitter_for("fsk", one, described(_LEARNT_FRAMING)) for one in bauds]


def survey(paths: Sequence[str], hints: Hints) -> Survey:
    def start(path: str) -> Replay:
        return Replay(path, hints, [Channel((ANY,))], _MOST_SIGNALS)

    seen = Survey()
    with closing(replay_all(paths, start, 1)) as steps:
        for replay in steps:
            if len(replay.failures) > _ENOUGH_FAILURES and not replay.has_ended:
                replay.cut_short()
                continue  # It is given once more, now that it has ended.
            for heard in replay.heard:
                if isinstance(heard, Frame) and "transmitter" in heard.notes:
                    seen.count(heard)
            replay.heard.clear()
            if replay.error:
                raise replay.error
            if replay.has_ended:
                seen.found.append((replay.path, replay.recording, list(replay.signals)))
                seen.explanation += [f"{replay.path}: {line}" for line in replay.explanation]
    return seen


def reports(
    seen: Survey, hints: Hints, signal: Transmitter | None, has_catalogue: bool
) -> Iterator[Report]:
    """`signal` gives the modulation and the baud rate, in place of those that were found."""
    known = (
        [one for one in seen.known if not signal or _is_of(one, signal)] if has_catalogue else []
    )
    yield from (seen.known[one] for one in known)
    kinds = [signal] if signal else seen.kinds()
    for kind in kinds:
        if not any(_is_of(one, kind) for one in known):
            yield report_on(kind, learn_framing(_all_runs(seen, hints, kind)))
    for kind in () if kinds or known else seen.guesses():
        with suppress(InputError):  # The sample rate may be too low for it.
            if has_preamble(runs := _all_runs(seen, hints, kind)):
                yield report_on(kind, learn_framing(runs))
                return


def _all_runs(seen: Survey, hints: Hints, kind: Transmitter) -> list[Symbols]:
    runs: list[Symbols] = []
    for path, recording, signals in seen.found:
        if sum(map(len, runs)) < MOST_SYMBOLS:
            alike = [one for one in signals if _is_of(one, kind)]
            strongest = sorted(signals, key=lambda one: one.snr_db)[-1:]
            again = open_recording(path, replace(hints, is_iq=recording.is_iq))
            runs += _runs(again, kind, alike or strongest)
    return runs


def _kind_of(signal: Signal, is_iq: bool) -> Transmitter:
    """AFSK that is not centred as Bell 202 is taken to have its tones an octave apart."""
    assert signal.modulation and signal.baud
    kind = transmitter_for(signal.modulation, round(signal.baud, 1), described(_LEARNT_FRAMING))
    centre_hz = round(signal.freq_offset_hz)
    if kind.modulation != "afsk" or is_iq or kind.baud < 600:
        return kind
    is_bell_202 = abs(centre_hz - 1700 * max(kind.baud / 1200, 1)) < 200
    return (
        kind if is_bell_202 else replace(kind, af_carrier_hz=centre_hz, deviation_hz=-centre_hz / 3)
    )


def _is_of(one: Signal | Transmitter, kind: Transmitter) -> bool:
    return one.modulation == kind.modulation and abs((one.baud or 0) / kind.baud - 1) < _SAME_BAUD


def _runs(recording: Recording, kind: Transmitter, signals: Sequence[Signal]) -> list[Symbols]:
    """Demodulates the part of the band in which those signals were."""
    source, rate_hz = recording_source(recording), recording.sample_rate_hz
    chain = [source]
    if recording.is_iq and signals:
        low_hz = min(one.freq_offset_hz - 2 * one.bandwidth_hz for one in signals)
        high_hz = max(one.freq_offset_hz + 2 * one.bandwidth_hz for one in signals)
        width_hz = max(high_hz - low_hz, 4 * kind.baud)
        if 2 * width_hz < rate_hz:
            chain.append(_native.channel_filter(rate_hz, (low_hz + high_hz) / 2, width_hz))
            rate_hz = chain[-1].output_rate_hz()
    try:
        demodulator = modems.demodulator(kind, rate_hz, recording.is_iq)
    except InputError as error:
        raise InputError(f"{recording.name}: {error}") from error
    demodulator.set_plain_llrs(True)
    learner, flowgraph = framing_learner(kind), gr.top_block("learning", catch_exceptions=True)
    flowgraph.connect(*chain, demodulator, learner)
    running = Thread(target=flowgraph.run, daemon=True)
    running.start()
    try:
        while running.is_alive() and not learner.is_full:
            running.join(POLL_S)
    finally:
        source.finish()
        running.join()
    return learner.runs
