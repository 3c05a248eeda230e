# SPDX-License-Identifier: GPL-3.0-or-later
"""Several stations' recordings of the same transmissions, decoded together.

Each recording is first played as it would be alone, while its soft bits go to a temporary file.
Those files are then read side by side, so the memory does not grow with the recordings' length.
"""

import heapq
import logging
import math
import os
import pickle
import tempfile
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from typing import Any

import pmt

from .. import _native
from ..base.errors import InputError, describe
from ..blocks.combining.combination import Combination, Feed, progress_s
from ..blocks.combining.transmissions import Copy, Transmission
from ..blocks.running import drain
from ..modes.transmitters import ANY, Transmitter, parse_mode
from ..recordings import Hints, Recording
from ..results.heard import Frame
from .channel import Channel
from .flowgraph import Reception
from .playback import Playback, replay_all
from .replay import Replay

log = logging.getLogger(__name__)

USUAL_SKEW_S = 20.0
_STEP_S = 1  # The sums advance by this much at a time.
_MOST_FOUND_MODES = 3
_REPLAYS_SHARE = 0.8  # of the progress


class _Spool(Feed):
    """One receiver's soft bits, in batches that each end with a report of progress."""

    def __init__(self, station: int, read: Callable[[Any], Any]) -> None:
        super().__init__(station, read)
        self.queue = _native.message_queue()
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        self._batch: list[bytes] = []
        self._reached_s = 0.0

    def collect(self) -> None:
        for pdu in drain(self.queue):
            if (reached_s := progress_s(pdu)) is None:
                self._batch.append(pmt.serialize_str(pdu))
                continue
            self._reached_s = reached_s if math.isfinite(reached_s) else self._reached_s
            pickle.dump((self._reached_s, self._batch), self._file)
            self._batch = []

    def batches(self) -> Iterator[tuple[float, "_Spool", list[bytes]]]:
        self._file.seek(0)
        while self._file.peek(1):
            reached_s, batch = pickle.load(self._file)
            yield reached_s + self.shift_s, self, batch

    def close(self) -> None:
        self._file.close()


class _TappedReplay(Replay):
    """It keeps the soft bits of every reading and channel of its recording."""

    def __init__(
        self, station: int, given: str | Recording, hints: Hints, channels: Sequence[Channel]
    ) -> None:
        self.station, self.spools = station, list[_Spool]()
        super().__init__(given, hints, channels)

    def collect(self, wait: bool) -> None:
        super().collect(wait)
        for spool in self.spools:
            spool.collect()

    def _prepare(self, reception: Reception) -> None:
        for listener in reception.listeners:
            if listener.port == "frames":
                self.spools.append(spool := _Spool(self.station, listener.read))
                reception.flowgraph.msg_connect(listener.chain[-1], "soft_bits", spool.queue, "in")


class CombinedReplay(Playback):
    """A recording that cannot be read is left out, and its error is kept."""

    def __init__(
        self,
        recordings: Sequence[str | Recording],
        hints: Hints,
        channels: Sequence[Channel],
        skew_s: float | None = None,
        jobs: int = 1,
    ) -> None:
        self._names = [
            one if isinstance(one, str) else f"{one.name} {number}"
            for number, one in enumerate(recordings, 1)
        ]
        super().__init__(" + ".join(self._names))
        skew_s = USUAL_SKEW_S if skew_s is None else skew_s
        Combination.check(len(recordings), skew_s)
        paths = Counter(os.path.realpath(one) for one in recordings if isinstance(one, str))
        if twice := [path for path, count in paths.items() if count > 1]:
            raise InputError(f"{twice[0]}: is given twice, but its noise cannot be averaged out")
        self._recordings, self._hints, self._skew_s, self._jobs = recordings, hints, skew_s, jobs
        self._channels = _for_any_place(channels)
        self._replays: list[_TappedReplay] = []
        self._lined_up: set[int] = set()
        self._steps = self._run()

    def collect(self, wait: bool) -> None:
        self.has_ended = next(self._steps, True) is True

    def cut_short(self) -> None:
        """What the recordings gave alone so far is kept."""
        self._steps.close()
        for replay in self._replays:
            self.heard += replay.heard
            replay.heard.clear()
        self.has_ended = True

    def _run(self) -> Generator[None, None, None]:
        try:
            yield from self._play(self._channels)
            self._gather_findings()
            if found := self._found_modes():
                yield from self._play([replace(one, transmitters=found) for one in self._channels])
            yield from self._add_up()
        except OSError as error:
            self.error = InputError(f"the soft bits need room in TMPDIR: {describe(error)}")
        finally:
            for replay in self._replays:
                for spool in replay.spools:
                    spool.close()

    def _play(self, channels: Sequence[Channel]) -> Iterator[None]:
        is_again = bool(self._replays)
        stations = [*range(len(self._names))]
        if is_again:
            stations = [one.station for one in self._replays if _can_play_again(one)]

        def start(station: int) -> _TappedReplay:
            noted = [one.from_file(self._names[station]) for one in channels]
            replay = _TappedReplay(station, self._recordings[station], self._hints, noted)
            self._replays.append(replay)
            return replay

        with closing(replay_all(stations, start, self._jobs)) as steps:
            for replay in steps:
                share = (replay.station + replay.share_done) / len(self._names)
                self._share_done = max(self._share_done, _REPLAYS_SHARE * share)
                yield

    def _gather_findings(self) -> None:
        self.transmitters = [sender for one in self._replays for sender in one.transmitters]
        self.explanation = [
            f"{one.path}: {line}" for one in self._replays for line in one.explanation
        ]
        self.failures += (failure for one in self._replays for failure in one.failures)
        errors = [one.error for one in self._replays if one.error]
        self.error = errors.pop() if errors else None
        for error in errors:
            log.warning("%s", error)

    def _found_modes(self) -> tuple[Transmitter, ...]:
        """What one station could identify, the others can demodulate without detecting it."""
        if ANY not in self.transmitters or len(self._names) == 1:
            return ()
        counts = Counter[str]()
        for signal in (signal for one in self._replays for signal in one.signals):
            if signal.baud:
                name = signal.mode or f"{signal.modulation}{signal.baud:.0f}-auto"
                counts[name] += 1 + signal.frames
        found = []
        for name, _ in counts.most_common(_MOST_FOUND_MODES):
            with suppress(InputError):
                found.append(parse_mode(name))
        return tuple(found)

    def _add_up(self) -> Iterator[None]:
        replays = [one for one in self._replays if one.spools]
        starts = {one.station: one.recording.captures[0].start for one in replays}
        epochs_s = {station: start.timestamp() for station, start in starts.items() if start}
        shifts_s = {station: one - min(epochs_s.values()) for station, one in epochs_s.items()}
        spools = [spool for one in replays for spool in one.spools]
        for spool in spools:
            spool.shift_s = shifts_s.get(spool.station, 0)
            spool.epoch_s = epochs_s.get(spool.station)
        repair = all(one.repair for one in self._channels)
        combination = Combination(len(self._names), spools, self._skew_s, repair)
        own = deque(sorted(self._own_frames(shifts_s), key=lambda one: one.start_s))

        def advance(now_s: float) -> None:
            while own and own[0].start_s <= now_s:
                combination.add_frame(own.popleft())
            self.heard += map(self._as_frame, combination.advance(now_s))

        advanced_s = -math.inf
        batches = heapq.merge(*(one.batches() for one in spools), key=lambda batch: batch[0])
        for reached_s, spool, batch in batches:
            for pdu in batch:
                combination.add_bits(spool, pmt.deserialize_str(pdu))
            if reached_s >= advanced_s + _STEP_S:
                advance(advanced_s := reached_s)
                yield
        advance(math.inf)
        self._name_the_unused({one.station for one in replays})

    def _own_frames(self, shifts_s: dict[int, float]) -> Iterator[Copy]:
        """Results of other kinds are passed on as they are."""
        for replay in self._replays:
            while replay.heard:
                one = replay.heard.popleft()
                if isinstance(one, Frame):
                    start_s = one.offset_s + shifts_s.get(replay.station, 0)
                    place = replay.station, start_s, one.duration_s, one.freq_offset_hz
                    yield Copy(one, one.data, one.check, *place)
                else:
                    self.heard.append(one)

    def _as_frame(self, transmission: Transmission) -> Frame:
        if len(transmission.stations) > 1:
            self._lined_up.update(transmission.stations)
        frame: Frame = transmission.best.payload
        return replace(frame, notes={**frame.notes, **transmission.notes(self._names)})

    def _name_the_unused(self, stations: set[int]) -> None:
        for station in sorted(stations - self._lined_up) if len(stations) > 1 else ():
            log.warning(
                "%s: shares no frame with the others within %g s (--skew)",
                self._names[station],
                self._skew_s,
            )


def _can_play_again(replay: Replay) -> bool:
    """A pipe can be read only once."""
    return not replay.error and replay.recording.sample_count is not None


def _for_any_place(channels: Sequence[Channel]) -> list[Channel]:
    """One place's Doppler curve is wrong for the others, so each signal is followed instead."""
    if any(one.names_any for one in channels):
        raise InputError("--sat all needs one station's Doppler curves, so it cannot be combined")
    if any(one.path for one in channels):
        log.warning("the stations lie apart, so they are combined without Doppler correction")
    return [replace(one, path=None, sky=None) for one in channels]
