# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames into named values with units, by a layout of the user's or by satnogs-decoders."""

from pathlib import Path

from ...base.errors import InputError
from ...base.text import read_text
from ...base.yaml_schema import MAX_BYTES
from .layout import parse_layout
from .reading import Decoder, Reading, Value, annotate, annotate_morse
from .satnogs import SatnogsDecoder

__all__ = [
    "Decoder",
    "Reading",
    "Value",
    "annotate",
    "annotate_morse",
    "is_file_name",
    "load_decoder",
]


def is_file_name(written: str) -> bool:
    """A decoder's name is one word."""
    return not written.replace("-", "").replace("_", "").isalnum()


def load_decoder(source: str | Path) -> Decoder:
    """From a layout's path, a layout itself in braces, or a name in satnogs-decoders."""
    if not (written := str(source).strip()):
        raise InputError("which telemetry? Name a layout file, or a decoder of satnogs-decoders")
    if written.startswith("{"):
        return parse_layout(written, Path("the layout"))
    path = Path(written).expanduser()
    if isinstance(source, Path) or is_file_name(written) or path.is_file():
        return parse_layout(read_text(path, MAX_BYTES), path)
    return SatnogsDecoder(written)
