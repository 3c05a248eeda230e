# SPDX-License-Identifier: GPL-3.0-or-later
"""Both ends of the HF text experiment."""

import logging
import time
from collections import defaultdict, deque
from collections.abc import Sequence
from pathlib import Path
from threading import Lock
from typing import Any, NamedTuple

from ...base.errors import InputError, describe
from ...base.ports import to_pdu
from ...link import trials
from ...link.address import Address
from ...link.tally import Outcome, ScoreSheet, Tally
from ...link.trials import Score
from ...modes.transmitters import HF_BAUD, MAX_BAUD, MIN_BAUD
from ..displays.views.link_meter import LinkView
from ..forgiving import forgiving
from ..metadata import finite_entry
from ..paced_block import PacedBlock

_log = logging.getLogger(__name__)

_PORTS = {"ui": "frames", "unchecked": "packets"}
_PAUSE_S = 0.05  # between texts
_AIRTIME_MARGIN = 1.02  # for stuffed bits, so that bursts never pile up
_IDLE_S = 0.2
_SNR_FRESH_S = 1
_PATIENCE_S = 3  # for a text to pass the transmitter, the receiver and their buffers
_MOST_UNDER_WAY = 100  # texts; giving one up gives up those before it too
_STALE_S = 5
_SHOWN_CHARACTERS = 3000


class _Sent(NamedTuple):
    way: str
    texts: int  # sent in that way, with this one
    ends_s: float


@forgiving()
class link_meter(PacedBlock):
    """Sends the test texts if it has a `callsign`, and scores those that reach `frames`.

    They leave `frames` as UI frames or `packets` as 16 bytes each, as `way` says, and are
    recognised in either form. `snr` takes `snr_db` (Eb/N0) for frames that do not state their own.
    If it `is_loopback`, its own texts come back to it, and those that do not are counted as lost.
    """

    def __init__(
        self,
        callsign: str = "",
        way: str = "ui",
        *,
        is_sending: bool = True,
        baud: float = HF_BAUD,
        lengths: Sequence[int] = trials.LENGTHS,
        repeats: int = trials.REPEATS,
        csv_path: str | Path = "",
        title: str = "",
        is_loopback: bool = False,
    ) -> None:
        super().__init__({"frames": self._on_frame, "snr": self._on_snr}, _PORTS.values())
        if not MIN_BAUD <= baud <= MAX_BAUD:
            raise InputError(f"the baud rate must be from {MIN_BAUD} to {MAX_BAUD:,}")
        self._callsign = str(Address.parse(callsign)) if callsign else ""
        self._texts, self._baud = trials.make_series(lengths, repeats), baud
        self._sheet = ScoreSheet(Path(csv_path)) if csv_path else None
        self._latest_text = b""
        self._sent = dict.fromkeys(_PORTS, 0)
        self._is_loopback = is_loopback and bool(callsign)
        self._under_way: deque[_Sent] = deque(maxlen=_MOST_UNDER_WAY)
        self._snr_db, self._snr_until_s = 0.0, 0.0
        self._heard_s: dict[str, float] = {}
        self._lock = Lock()
        self._view = LinkView(title, self.clear)
        self.clear()
        self.set_way(way)
        self.set_sending(is_sending)

    def qwidget(self) -> Any:
        return self._view

    def set_way(self, way: str) -> None:
        """From the next text on."""
        if way not in _PORTS:
            raise InputError(f"the way must be ui or unchecked, not {way!r}")
        self._way = way

    def set_sending(self, is_sending: bool) -> None:
        self._is_sending = is_sending

    def clear(self) -> None:
        """Counts afresh, from the next frame that is heard, or in a loopback the next text."""
        with self._lock:
            self._tallies = {way: Tally(way, self._texts, self._baud) for way in _PORTS}
            if self._is_loopback:
                for way, tally in self._tallies.items():
                    tally.skip(self._sent[way])
            self._scores: dict[tuple[str, int], Score] = defaultdict(Score)
            self._recent: deque[Outcome] = deque()
        self._show()

    def _tick(self) -> float:
        wait_s = self._send_text(self._way) if self._callsign and self._is_sending else _IDLE_S
        self._give_up_overdue()
        self._show()
        return wait_s

    def _send_text(self, way: str) -> float:
        number = self._sent[way] % len(self._texts)
        self._latest_text = self._texts[number]
        frames = trials.burst(self._latest_text, way, self._callsign)
        if way == "ui":
            frames.insert(0, trials.heading(number, self._callsign))
        airtime_s = trials.airtime_s(frames, way, self._baud) * _AIRTIME_MARGIN
        with self._lock:
            self._sent[way] += 1
            if self._is_loopback:
                self._tallies[way].expect(self._sent[way])
                self._under_way.append(_Sent(way, self._sent[way], time.monotonic() + airtime_s))
        for count, frame in enumerate(frames, 1):
            self._publish(_PORTS[way], to_pdu(frame, {"more": count < len(frames)}))
        return airtime_s + _PAUSE_S

    def _give_up_overdue(self) -> None:
        """Not while that way's frames arrive, for on a slow computer they may be far behind."""
        overdue_s = time.monotonic() - _PATIENCE_S
        with self._lock:
            while self._under_way:
                way, texts, ends_s = self._under_way[0]
                if max(ends_s, self._heard_s.get(way, ends_s)) > overdue_s:
                    break
                self._under_way.popleft()
                self._count(way, self._tallies[way].give_up(texts, self._present_snr_db()))

    def _on_snr(self, message: Any) -> None:
        if (snr_db := finite_entry(message, "snr_db")) is not None:
            self._snr_db, self._snr_until_s = snr_db, time.monotonic() + _SNR_FRESH_S

    def _present_snr_db(self) -> float | None:
        is_known = time.monotonic() < self._snr_until_s and abs(self._snr_db) < 200
        return self._snr_db - trials.SNR_BELOW_EBN0_DB if is_known else None

    def _on_frame(self, pdu: Any) -> None:
        if not (frame := self._bytes_of(pdu)):
            return
        self._on_snr(pdu)
        way, now_s = trials.way_of(frame), time.monotonic()
        with self._lock:
            if outcomes := self._tallies[way].hear(frame, now_s, self._present_snr_db()):
                self._heard_s[way] = now_s
                self._count(way, outcomes)
        self._show()

    def _count(self, way: str, outcomes: Sequence[Outcome]) -> None:
        for outcome in outcomes:
            self._scores[way, outcome.length] += outcome.score
            self._recent.append(outcome)
            self._record(way, outcome)
        excess = sum(len(one.sent) for one in self._recent) - _SHOWN_CHARACTERS
        while excess > 0:
            excess -= len(self._recent.popleft().sent)

    def _record(self, way: str, outcome: Outcome) -> None:
        try:
            if self._sheet:
                self._sheet.enter(way, outcome)
        except OSError as error:
            _log.error("link_meter: %s", describe(error))

    def _show(self) -> None:
        with self._lock:
            scores, recent = dict(self._scores), list(self._recent)
            heard_s = max(self._heard_s.values(), default=None)
        status = [f"Sent {sum(self._sent.values())} texts"] if self._callsign else []
        if scores:
            status.append(f"Counted {sum(one.characters for one in scores.values()):,} characters")
        silent_s = 0 if heard_s is None else time.monotonic() - heard_s
        if is_silent := silent_s > _STALE_S:
            status.append(f"Nothing heard for {silent_s:.0f} s")
        # A listener cannot tell a dead path from a sender that has stopped.
        if is_stale := is_silent and not self._is_loopback:
            status.append("The next frame will show what was lost")
        only_sent = self._latest_text if heard_s is None and not self._is_loopback else b""
        self._view.post(
            scores, recent, ".  ".join(status or ["Nothing heard"]), only_sent, is_stale
        )
