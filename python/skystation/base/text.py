# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading text as people save it, and showing text that cannot be trusted."""

import json
import logging
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from .errors import InputError, describe

MAX_TEXT_BYTES = 64_000_000
UNREADABLE = "\ufffd"  # stands for each byte that was not Unicode

log = logging.getLogger(__name__)


def read_bytes(path: Path, limit_bytes: int) -> bytes:
    """A whole file, refused if it is over the limit."""
    try:
        with path.open("rb") as file:
            data = file.read(limit_bytes + 1)
    except OSError as error:
        raise InputError(describe(error)) from error
    if len(data) > limit_bytes:
        raise InputError(f"{path}: larger than the limit of {limit_bytes:,} bytes")
    return data


def read_text(path: Path, limit_bytes: int = MAX_TEXT_BYTES) -> str:
    """A whole text file; see `decode_text`."""
    return decode_text(read_bytes(path, limit_bytes), str(path))


def decode_text(data: bytes, name: str) -> str:
    """UTF-8, -16 or -32, with line feeds and no byte-order mark. Other bytes are warned of."""
    text = data.decode(json.detect_encoding(data), "replace")
    if "\0" in text:
        raise InputError(f"{name}: not a text file")
    # Files joined end to end carry marks in the middle too.
    text = re.sub("\r\n?", "\n", text).replace("\ufeff", "").rstrip("\x1a")
    if (place := text.find(UNREADABLE)) >= 0:
        line = text.count("\n", 0, place) + 1
        log.warning(
            "%s: line %d has letters that are not UTF-8; save the file as UTF-8", name, line
        )
    return text


def json_lines(text: str, name: str) -> Iterator[dict[str, Any]]:
    """An object on each line, or an array of them. Other lines are skipped with a warning."""
    is_array, skipped = re.match(r"\s*\[\s*\{", text), 0
    for line in [text] if is_array else filter(str.strip, text.split("\n")):
        try:
            found = json.loads(line.strip(" \t,"), parse_constant=lambda _: None)
        except (ValueError, RecursionError):
            found = None
        for one in found if isinstance(found, list) else [found]:
            if isinstance(one, dict):
                yield one
            else:
                skipped += 1
    if skipped:
        log.warning("%s: skipped %d lines that are not JSON", name, skipped)


def printable(text: str) -> str:
    """The text with every control or invisible character spelt out, as in `<0x1b>`."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else f"<0x{ord(c):02x}>" for c in text)


def csv_line(cells: Iterable[object]) -> str:
    """One row, with no line end. Spreadsheets find no formula in it, and no stray separator."""
    return ",".join(map(_csv_cell, cells))


def _csv_cell(cell: object) -> str:
    if not isinstance(cell, str):
        return "" if cell is None else str(cell)
    text = printable(cell)
    if text.lstrip().startswith(("=", "+", "-", "@")):
        text = f"'{text}"
    # Many spreadsheets split at semicolons, which Python's own writer would leave bare.
    return '"' + text.replace('"', '""') + '"' if re.search('[,;"]', text) else text


def parse_hex(written: str) -> bytes:
    """Bytes such as `01ff`, `01 FF`, `01:ff` or `0x01, 0xff`."""
    try:
        return bytes.fromhex(re.sub(r"(?i)\b0x|[,:-]", " ", written))
    except ValueError:
        raise InputError(f"{written[:40]!r} is not whole bytes in hex, like 01 FF") from None
