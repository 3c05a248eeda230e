# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames into named values with units, by a layout of the user's or by satnogs-decoders."""

from pathlib import Path

from .layout import read_layout
from .reading import KEYS, Decoder, Reading, Value, annotate
from .satnogs import SatnogsDecoder

__all__ = ["KEYS", "Decoder", "Reading", "Value", "annotate", "is_file_name", "load_decoder"]


def is_file_name(written: str) -> bool:
    """A decoder's name is one word."""
    return not written.replace("-", "").replace("_", "").isalnum()


def load_decoder(name_or_file: str | Path) -> Decoder:
    if isinstance(name_or_file, Path) or is_file_name(name_or_file) or Path(name_or_file).is_file():
        return read_layout(Path(name_or_file).expanduser())
    return SatnogsDecoder(name_or_file)
