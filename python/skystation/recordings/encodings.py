# SPDX-License-Identifier: GPL-3.0-or-later
"""How one sample is laid out in bytes."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base.errors import InputError
from .model import Interleaved

_NAME = re.compile(r"(?P<shape>[cr]?)(?P<kind>[fisu])(?P<bits>8|16|32|64)(?:_(?P<order>le|be))?")
_ALIASES = {
    **{"fc32": "cf32", "fc64": "cf64", "sc16": "cs16", "sc8": "cs8", "cfile": "cf32"},  # UHD's
    **{"complex": "cf32", "complex32s": "cs16", "complex16s": "cs8", "complex16u": "cu8"},  # URH's
    **{"c16": "cs16", "c8": "cs8"},  # a PortaPack's
}


@dataclass(frozen=True)
class Encoding:
    """Interleaved channels of floats (kind `f`), signed (`i`) or offset-binary (`u`) integers."""

    kind: str
    width_bytes: int
    channels: int
    byte_order: str = "<"

    @property
    def sample_bytes(self) -> int:
        return self.width_bytes * self.channels

    def sigmf_name(self, is_iq: bool) -> str:
        order = "" if self.width_bytes == 1 else "_le" if self.byte_order == "<" else "_be"
        return f"{'c' if is_iq else 'r'}{self.kind}{8 * self.width_bytes}{order}"

    @property
    def _dtype(self) -> np.dtype[Any]:
        return np.dtype(f"{self.byte_order}{self.kind}{self.width_bytes}")

    @property
    def _full_scale(self) -> int:
        return 1 << (8 * self.width_bytes - 1)

    def decode(self, data: bytes) -> Interleaved:
        """Whole samples as floats, with an integer's full scale at 1."""
        stored = self._widen_24_bits(data) if self.width_bytes == 3 else self._view(data)
        with np.errstate(over="ignore", invalid="ignore"):
            values: Interleaved = stored.astype(np.float32, copy=False)
        if self.kind == "u":
            values -= self._full_scale
        if self.kind != "f":
            values *= 1 / self._full_scale
        return values.reshape(-1, self.channels)

    def encode(self, samples: Interleaved) -> bytes:
        """The reverse of `decode`. Integers clip at full scale."""
        if self.kind == "f":
            return samples.astype(self._dtype, copy=False).tobytes()
        exact = np.float32 if self.width_bytes < 4 else np.float64
        values = np.multiply(samples, self._full_scale, dtype=exact)
        np.rint(values, out=values)
        np.clip(values, -self._full_scale, self._full_scale - 1, out=values)
        if self.kind == "u":
            values += self._full_scale
        return bytes(values.astype(self._dtype).tobytes())

    def _view(self, data: bytes) -> NDArray[Any]:
        return np.frombuffer(data, self._dtype)

    def _widen_24_bits(self, data: bytes) -> NDArray[Any]:
        triples = np.frombuffer(data, np.uint8).reshape(-1, 3)
        words = np.zeros((len(triples), 4), np.uint8)
        words[:, 1:] = triples if self.byte_order == "<" else triples[:, ::-1]
        return words.view("<i4") >> 8


def find_encoding(name: str) -> Encoding | None:
    """The encoding that SigMF (`ci16_le`) or a file's extension (`cs16`, `f32`) calls `name`."""
    name = name.strip().lower()
    match = _NAME.fullmatch(_ALIASES.get(name, name))
    if not match:
        return None
    kind, bits = match["kind"].replace("s", "i"), int(match["bits"])
    if bits not in ((32, 64) if kind == "f" else (8, 16, 32)):
        return None
    channels = 2 if match["shape"] == "c" else 1
    return Encoding(kind, bits // 8, channels, ">" if match["order"] == "be" else "<")


def parse_encoding(name: str) -> Encoding:
    encoding = find_encoding(name)
    if encoding is None:
        raise InputError(
            f"{name!r} is not a sample format; use cf32, cs16, cs8 or cu8 for IQ, "
            "and f32, s16, s8 or u8 for audio"
        )
    return encoding
