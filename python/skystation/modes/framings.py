# SPDX-License-Identifier: GPL-3.0-or-later
"""Framings as data. The built-in ones and the meaning of their keys are in `lib/framing`."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from ..base.errors import InputError

AUTO, LORA = "auto", "lora"
MAX_HDLC_BYTES = 4096
_FCS_AND_FLAG_BYTES = 4
_BIT_STUFFING = 1.02  # Random data grows by this much.
_HDLC_NAMES = {"g3ruh": True, "plain": False}


@dataclass(frozen=True)
class Framing:
    """How frames lie in the channel's bits."""

    kind: str = "hdlc"  # or packet; lora; own, where another modem makes the frames; or none
    scrambled: bool = False  # G3RUH, for the kind hdlc
    name: str = ""  # a built-in framing, or auto for any; for the kind lora, the mode
    options: tuple[tuple[str, str], ...] = ()  # the keys that change it

    @property
    def suffix(self) -> str:
        """Its name in a mode's."""
        if self.kind == "hdlc":
            return "g3ruh" if self.scrambled else "plain"
        return "" if self.kind == LORA else self.name

    @property
    def contents(self) -> str:
        """What its frames usually hold."""
        return "unknown" if self.name == AUTO else self._fact("contents", "ax25")

    @property
    def most_bytes(self) -> int:
        if self.kind == LORA:
            return _lora_format(self.name).most_bytes
        return self._fact("most_bytes", MAX_HDLC_BYTES)

    @property
    def symbols_per_bit(self) -> int:
        """Two with Manchester code."""
        return self._fact("symbols_per_bit", 1)

    def refusal_of(self, frame: bytes) -> str:
        """Why it cannot send this frame; empty if it can."""
        if self._is_described:
            return _scheme(self.name, self.options).refusal_of(list(frame))
        if len(frame) > self.most_bytes:
            return f"a frame of {len(frame)} bytes does not fit; the most is {self.most_bytes}"
        return ""

    def air_bits(self, frame_bytes: int) -> float:
        """How many channel bits, or chirps of LoRa, a frame of this length adds to a burst."""
        if self.kind == "hdlc" or self.name == AUTO:
            return 8 * (frame_bytes + _FCS_AND_FLAG_BYTES) * _BIT_STUFFING
        if self.kind == LORA:
            return _lora_format(self.name).symbols(frame_bytes)
        return _air_bits(self, min(max(frame_bytes, 1), self.most_bytes))

    @property
    def _is_described(self) -> bool:
        return self.kind == "packet" and self.name != AUTO

    def _fact(self, name: str, otherwise: Any) -> Any:
        return getattr(_scheme(self.name, self.options), name) if self._is_described else otherwise


def described(name: str, options: Mapping[str, object] | None = None) -> Framing:
    """A built-in framing, by our name or gr-satellites', with these keys changed.

    The message of an InputError begins with the key at fault and a colon.
    """
    keys = tuple(sorted((key, str(value)) for key, value in (options or {}).items()))
    if name.lower() == AUTO:
        if keys:
            raise InputError(f"{keys[0][0]}: the framing auto takes no keys")
        return Framing("packet", name=AUTO)
    name = _scheme(name, keys).name
    if name in _HDLC_NAMES and "line_code" not in dict(keys):
        return Framing(scrambled=_HDLC_NAMES[name])
    return Framing("packet", name=name, options=keys)


@cache
def catalogue() -> dict[str, tuple[list[str], dict[str, str]]]:
    """By name, each built-in framing's names in SatYAML, and its keys."""
    from .. import _native

    return _native.framing_catalogue()


@cache
def _lora_format(mode: str) -> Any:
    from .. import _native

    return _native.lora_format(mode)


@cache
def _air_bits(framing: Framing, frame_bytes: int) -> int:
    frame = [0x1F] * frame_bytes  # which HDLC stuffs, and no header abbreviates
    scheme = _scheme(framing.name, framing.options)
    if scheme.refusal_of(frame):  # Its type fixes a frame's length, so take the longest.
        return 8 * (scheme.most_bytes + 8)
    return len(scheme.burst([frame, frame], 1, 0)) - len(scheme.burst([frame], 1, 0))


@cache
def _scheme(name: str, options: tuple[tuple[str, str], ...]) -> Any:
    from .. import _native

    def printable(text: str) -> str:
        return text.encode("ascii", "replace").decode()

    try:
        return _native.framing_scheme(
            printable(name), {printable(k): printable(v) for k, v in options}
        )
    except ValueError as error:
        raise InputError(str(error)) from None
