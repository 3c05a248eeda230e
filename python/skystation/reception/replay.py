# SPDX-License-Identifier: GPL-3.0-or-later
"""A recording through the receiver."""

import logging
import math
from collections import deque
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ..base.errors import InputError
from ..blocks.recordings.recording_source import recording_source
from ..modes.transmitters import ANY, WSPR
from ..recordings import Hints, Recording
from ..recordings.reading import open_source, read_recording
from ..recordings.streams import Source
from ..results.explanation import explain_nothing
from ..results.failures import Tally
from ..results.signals import Signal
from .channel import Channel
from .flowgraph import Reception
from .playback import Playback
from .readings import Readings, assumptions
from .stream import Stream

log = logging.getLogger(__name__)

MOST_SCANNED_SIGNALS = 100_000
_TELLING_SIGNALS = 200  # enough to say what a recording holds
_MOST_READ_AHEAD = 5000  # results of a file whose turn has not come


def _fitted(channel: Channel, recording: Recording) -> Channel:
    """The channel as far as the recording allows."""
    channel = replace(channel, hears_failures=True)
    if channel.path and not recording.is_iq:
        return replace(channel, path=None)
    needs_doppler = channel.path or channel.names_any
    if needs_doppler and not recording.is_iq:
        raise InputError("--sat all goes by Doppler shift, which audio has lost; give it IQ")
    if needs_doppler and recording.captures[0].start is None:
        raise InputError("Doppler correction needs the time of the first sample; give --start")
    if needs_doppler and not recording.captures[0].centre_hz:
        raise InputError("Doppler correction needs the radio frequency; give --freq")
    return channel


def _inside(
    channels: Sequence[Channel], centre_hz: float | None, half_width_hz: float
) -> list[Channel]:
    """Beside satellites that are in the band, one that is listed outside it is left out."""
    parts = [part for one in channels for part in one.inside(centre_hz, half_width_hz)]
    if not any(part.frequency_hz for part in parts):
        return parts
    return [
        part
        for part in parts
        if part.frequency_hz
        or not all(one.frequency_hz and one.sends_frames for one in part.transmitters)
    ]


class Replay(Playback):
    """A recording, or its path, on its way through the receiver. `source` is the open file."""

    def __init__(
        self,
        given: str | Recording,
        hints: Hints,
        channels: Sequence[Channel],
        most_signals: int = _TELLING_SIGNALS,
        source: Source | None = None,
    ) -> None:
        super().__init__(given if isinstance(given, str) else given.name)
        self._hints, self._channels, self._most_signals = hints, channels, most_signals
        self._is_cut_short = False
        self.signals: deque[Signal] = deque()  # of the reading that gave the most frames
        try:
            if isinstance(given, str):
                given = read_recording(source or open_source(Path(given)), hints)
            self._recording = given
            self.recording, self._readings = self._recording, Readings(self._recording)
            self._start_first_reading()
        except (InputError, OSError) as error:
            self.error, self.has_ended = error, True

    @property
    def assumptions(self) -> list[str]:
        has_wspr = any(one.name == WSPR.name for one in self.transmitters)
        minds_mirror = has_wspr or any(one.path for one in self._channels)
        return assumptions(self._recording, minds_mirror and not self._hints.swap_iq, has_wspr)

    def collect(self, wait: bool) -> None:
        if self.has_ended or (not wait and len(self.heard) > _MOST_READ_AHEAD):
            return
        has_ended = self._reception.wait() if wait else self._reception.wait(0)
        count = self._source.recording.sample_count
        news = self._named(self._readings.news(self._reception.take()), count is None, has_ended)
        self.heard += self._readings.undisputed(news)
        self.failures += self._reception.failures
        self._tally.count(self._reception.failures)
        self._reception.failures.clear()
        self._share_done = self._source.samples_read / count if count else 0
        self.error, self.has_ended = self._source.error, has_ended
        if has_ended:
            self._take_stock()
        if has_ended and not (self.error or self._is_cut_short):
            self._play_next_reading()
        if self.has_ended:
            self.heard += self._readings.better()
            if self._recording.other_reading:
                self._warn_if_uncorrected()

    def cut_short(self) -> None:
        if not self.has_ended:
            self._is_cut_short = True
            self._source.finish()
            self._reception.wait(None)
            self.collect(wait=True)

    def _take_stock(self) -> None:
        signals, recording = self._reception.signals, self._source.recording
        if self.description and _frames_in(signals) <= _frames_in(self.signals):
            return
        self.signals, self.recording = signals, recording
        length_s = self._source.samples_read / recording.sample_rate_hz
        self.description = f"{length_s:.1f} s of {'IQ' if recording.is_iq else 'audio'}"
        for listener in self._reception.listeners:
            if listener.port == "signals":
                levels = listener.chain[-1]._input_levels()
                self.explanation = explain_nothing(
                    signals, levels, self.transmitters, recording.is_iq, self._tally
                )

    def _start_first_reading(self) -> None:
        try:
            self._start(self._recording, self._channels)
        except InputError:
            if self._recording.is_iq or not self._recording.other_reading:
                raise
            self.has_ended = True  # What audio cannot give, the same file as IQ may.
            self._play_next_reading()
            if self.has_ended:
                raise
        if not self._recording.other_reading:
            self._warn_if_uncorrected()

    def _warn_if_uncorrected(self) -> None:
        name = self.recording.name
        if not self.recording.is_iq and any(one.path for one in self._channels):
            log.warning("%s: is audio, so it is decoded without Doppler correction", name)

    def _play_next_reading(self) -> None:
        while self.has_ended and self._readings.advance():
            with suppress(InputError):  # what suits the file as IQ may not suit it as audio
                self._start(self._readings.current, self._channels)
                self.has_ended = False

    def _start(self, recording: Recording, channels: Sequence[Channel]) -> None:
        self._tally = Tally()
        self._source = recording_source(recording, antennas=recording.antennas)
        rate_hz, count = recording.sample_rate_hz, recording.sample_count
        duration_s = math.inf if count is None else count / rate_hz
        form = rate_hz, recording.is_iq, recording.captures
        stream = Stream([self._source], *form, duration_s, recording.antennas)
        try:
            if recording.is_iq:
                channels = _inside(channels, recording.captures[0].centre_hz, rate_hz / 2)
            self._reception = Reception(
                stream, [_fitted(one, recording) for one in channels], self._most_signals
            )
        except InputError as error:
            raise InputError(f"{recording.name}: {error}") from error
        self.transmitters = self._reception.transmitters
        self._name_by(channels)
        self._source.wait_for_readers_of(self._reception.queues)
        self._prepare(self._reception)
        self._reception.start()

    def _prepare(self, reception: Reception) -> None:
        """A subclass may connect more blocks here, before each reading starts."""


class Scan(Replay):
    """It listens for anything, and keeps the signals in place of their frames."""

    def __init__(self, given: str | Recording, hints: Hints) -> None:
        notes = {"file": given} if isinstance(given, str) else {}
        super().__init__(given, hints, [Channel((ANY,), notes=notes)], MOST_SCANNED_SIGNALS)

    def collect(self, wait: bool) -> None:
        super().collect(wait)
        self.heard.clear()

    def in_order(self) -> list[Signal]:
        if len(self.signals) >= MOST_SCANNED_SIGNALS:
            log.warning(
                "%s: only the last %s signals are listed", self.path, f"{len(self.signals):,}"
            )
        return sorted(self.signals, key=lambda one: (round(one.offset_s, 1), one.freq_hz))


def _frames_in(signals: Iterable[Signal]) -> int:
    return sum(one.frames for one in signals)
