# SPDX-License-Identifier: GPL-3.0-or-later
"""What is kept of spots: ALL_WSPR.TXT, and the call signs that hashes stand for."""

import logging
import re
from dataclasses import replace
from pathlib import Path

from ..base.errors import InputError, describe
from ..base.files import append_line, atomic_write
from ..base.text import decode_text, read_bytes
from .spot import Spot

MAX_TABLE_BYTES = 8_000_000  # ten times a table with all 32,768 hashes

_ENTRY = re.compile(r'\W*(\d{1,5})["\s,;]+([A-Z0-9/]{2,12})(?:["\s,;].*)?')
_log = logging.getLogger(__name__)


class Logbook:
    """Names hashed call signs, and appends to the files that are given.

    The table of call signs has the form of wsprd's hashtable.txt: a hash, a call sign and perhaps a
    locator on each line. Later lines overrule earlier ones. If a file cannot be written once spots
    are coming in, there is a warning and `lost_spots` counts them.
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
        lines = []
        if not spot.call_sign and known:
            spot = replace(spot, call_sign=known, message=spot.message.replace("...", known))
        elif spot.call_sign and spot.call_sign != known:
            self._call_signs[spot.call_hash] = spot.call_sign
            entry = f"{spot.call_hash:5} {spot.call_sign} {spot.locator[:4]}"
            lines.append((self._table_path, entry.rstrip()))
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


def _read_table(path: Path) -> dict[int, str]:
    data = read_bytes(path, MAX_TABLE_BYTES)
    text = decode_text(data, str(path))
    entries = [_ENTRY.fullmatch(line.strip()) for line in text.upper().splitlines()]
    table = {int(entry[1]): entry[2] for entry in entries if entry}
    if text.strip() and not table:
        raise InputError(f"{path}: is not a table of call signs, with lines like '2711 ND6P DM04'")
    if b"\0" in data:
        atomic_write(path, text)  # lines added to UTF-16 would spoil it
    return table
