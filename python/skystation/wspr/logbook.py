# SPDX-License-Identifier: GPL-3.0-or-later
"""What is kept of spots: ALL_WSPR.TXT, and the call signs that hashes stand for."""

import logging
import re
import time
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ..base.errors import InputError, describe
from ..base.files import append_line, atomic_write
from ..base.text import decode_text, read_bytes
from .spot import Spot

MAX_TABLE_BYTES = 8_000_000  # ten times a table with all 32,768 hashes

FRESH_S = 6 * 3600  # for so long, a call sign that came with no locator stands for its hash

_ENTRY = re.compile(
    r'\W*(\d{1,5})["\s,;]+([A-Z0-9/]{2,12})'
    r'(?:["\s,;]+(?:([A-R]{2}\d\d)|# (\d{1,11}))?.*)?'
)
_log = logging.getLogger(__name__)


class _Entry(NamedTuple):
    call_sign: str
    square: str  # four characters of its locator; a compound call sign comes with none
    heard_s: float = 0  # when it came, if it has no square

    def is_sender(self, spot: Spot, time_s: float) -> bool:
        """A hash has only 15 bits, so it takes more than that to name a sender."""
        if self.square:
            return self.square == spot.locator[:4].upper()
        return abs(time_s - self.heard_s) < FRESH_S


class Logbook:
    """Names hashed call signs, and appends to the files that are given.

    The table of call signs has the form of wsprd's hashtable.txt: a hash, a call sign and perhaps a
    locator on each line. In place of a missing locator we add `#` and the Unix time. Later lines
    overrule earlier ones. If a file cannot be written once spots are coming in,
    there is a warning and `lost_spots` counts them.
    """

    def __init__(self, log_path: Path | None = None, table_path: Path | None = None) -> None:
        self.lost_spots = 0
        self._log_path, self._table_path = log_path, table_path
        for path in filter(None, (log_path, table_path)):
            try:
                path.open("ab").close()
            except OSError as error:
                raise InputError(describe(error)) from error
        self._call_signs = _read_table(table_path) if table_path else {}

    def enter(self, spot: Spot) -> Spot:
        """Gives the spot back, with its call sign if that is now known."""
        known = self._call_signs.get(spot.call_hash)
        time_s, lines = time.time() if spot.time_s is None else spot.time_s, []
        if not spot.call_sign and known and known.is_sender(spot, time_s):
            message = spot.message.replace("...", known.call_sign)
            spot = replace(spot, call_sign=known.call_sign, message=message)
        elif spot.call_sign:
            square = spot.locator[:4].upper()
            entry = _Entry(spot.call_sign, square, 0 if square else time_s // 3600 * 3600)
            if entry != known:
                self._call_signs[spot.call_hash] = entry
                place = square or f"# {entry.heard_s:.0f}"
                lines.append((self._table_path, f"{spot.call_hash:5} {spot.call_sign} {place}"))
        lines.append((self._log_path, spot.as_log_line()))
        stored = [self._append(path, line) for path, line in lines if path]
        self.lost_spots += not all(stored)
        return spot

    def _append(self, path: Path, line: str) -> bool:
        try:
            append_line(path, line)
        except OSError as error:
            if not self.lost_spots:
                _log.warning("%s: %s; spots are being left out of it", path, error.strerror)
            return False
        return True


def _read_table(path: Path) -> dict[int, _Entry]:
    data = read_bytes(path, MAX_TABLE_BYTES)
    text = decode_text(data, str(path))
    entries = [_ENTRY.fullmatch(line.strip()) for line in text.upper().splitlines()]
    table = {int(one[1]): _Entry(one[2], one[3] or "", int(one[4] or 0)) for one in entries if one}
    if text.strip() and not table:
        raise InputError(f"{path}: is not a table of call signs, with lines like '2711 ND6P DM04'")
    if b"\0" in data:
        atomic_write(path, text)  # lines added to UTF-16 would spoil it
    return table
