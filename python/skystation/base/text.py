# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading text as people save it, and showing text that cannot be trusted."""

import codecs
import json
import logging
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .errors import InputError, describe

MAX_TEXT_BYTES = 64_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What Windows and its editors use for each language, where that is not cp1252.
_CODE_PAGES = {
    "cp874": "th",
    "cp932": "ja",
    "cp950": "zh_TW zh_HK",
    "cp936": "zh",
    "cp949": "ko",
    "cp1250": "bs cs hr hu pl ro sk sl sq",
    "cp1251": "be bg mk ru sr uk",
    "cp1253": "el",
    "cp1254": "az tr",
    "cp1255": "he",
    "cp1256": "ar fa ur",
    "cp1257": "et lt lv",
}
_NOT_WESTERN = re.compile(r"[^\0-\x7f]{3}|[\ufffd\u0192]")  # as other scripts look in cp1252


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
    """A text file in any usual encoding; see `decode_text`."""
    return decode_text(read_bytes(path, limit_bytes), str(path))


def decode_text(data: bytes, name: str) -> str:
    """UTF-8, -16 or -32, else a Windows code page; with line feeds and no byte-order mark."""
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise InputError(
                f"{name}: damaged {encoding.upper()} text; save it as UTF-8"
            ) from error
        text = _from_code_page(data, name)
    if "\0" in text:
        raise InputError(f"{name}: not a text file")
    # Files joined end to end carry marks in the middle too.
    return re.sub("\r\n?", "\n", text).replace("\ufeff", "").rstrip("\x1a")


def _from_code_page(data: bytes, name: str) -> str:
    """Nothing in a file says which page it is in, so the user's language decides."""
    language = next(filter(None, map(os.environ.get, ("LC_ALL", "LC_CTYPE", "LANG"))), "")
    tags = {language[:5], re.split(r"[_.]", language)[0]}
    page = next((page for page, uses in _CODE_PAGES.items() if tags & set(uses.split())), "cp1252")
    text = data.decode(page, errors="replace")
    odd = _NOT_WESTERN.search(text) if page == "cp1252" else re.search(r"[^\0-\x7f]", text)
    if odd and "\0" not in text:
        line = text.count("\n", 0, odd.start()) + 1
        message = "%s: line %d is read as %s; if that garbles it, save the file as UTF-8"
        logging.getLogger(__name__).warning(message, name, line, page)
    return text


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for first, encoding in (1, "utf-16-le"), (0, "utf-16-be"):
        if head[first::2].count(0) > len(head) / 4:
            return encoding
    return "utf-8"


def unfenced(text: str) -> str:
    """Without the Markdown fences that come with text copied from a page."""
    return re.sub(r"^```\w*$", "", text, flags=re.M)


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
        logging.getLogger(__name__).warning("%s: skipped %d lines that are not JSON", name, skipped)


def printable(text: str) -> str:
    """The text with every control or invisible character spelt out, as in `<0x1b>`."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else f"<0x{ord(c):02x}>" for c in text)


def csv_cell(text: str) -> str:
    """Text that a spreadsheet will not take for a formula."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
