# SPDX-License-Identifier: GPL-3.0-or-later
"""The decoders of the satnogs-decoders package. It is AGPL-3.0, so users install it themselves."""

import math
import re
import sys
from collections.abc import Iterator
from contextlib import redirect_stdout
from difflib import get_close_matches
from enum import Enum
from importlib import import_module

from ...base.errors import InputError
from .morse import frames_in
from .reading import Misfit, Reading, Value


class SatnogsDecoder:
    """These give no units or limits."""

    def __init__(self, name: str) -> None:
        try:
            with redirect_stdout(sys.stderr):  # it prints its warnings
                self._decode = import_module("satnogsdecoders.decode_frame").decode_frame_to_fields
        except ImportError as error:
            raise InputError(
                f"{name!r} is not a layout file, and satnogs-decoders cannot be loaded ({error}); "
                "`pip install satnogs-decoders` brings its decoders"
            ) from None
        classes = vars(import_module("satnogsdecoders.decoder"))
        known = [one.lower() for one in classes if hasattr(classes[one], "from_bytes")]
        known = [one for one in known if one.capitalize() in classes]
        self._name = re.sub(r"[^a-z0-9]", "", name.lower())
        if self._name not in known:
            near = get_close_matches(self._name, known)
            hint = f"; did you mean {' or '.join(near)}?" if near else ""
            raise InputError(f"{name!r} is neither a layout file nor in satnogs-decoders{hint}")
        self.fingerprint = f"{self._name} {import_module('satnogsdecoders').__version__}"

    def describes(self, packet: bytes) -> bool:
        """These decoders are written for whole frames."""
        return False

    def beacons_in(self, morse: str) -> list[bytes]:
        return frames_in(morse, self._name)

    def decode(self, frame: bytes) -> Reading:
        try:
            fields = self._decode(self._name, frame)
        except Exception as error:  # each decoder fails in its own way
            raise Misfit(f"{self._name}: {str(error)[:200] or type(error).__name__}") from None
        if values := dict(pair for name in fields for pair in _flat(str(name), fields[name])):
            return Reading(values)
        raise Misfit(f"{self._name} finds no values in it")


def _flat(name: str, found: object) -> Iterator[tuple[str, Value]]:
    if isinstance(found, list):
        for index, item in enumerate(found):
            yield from _flat(f"{name}_{index}", item)
    elif isinstance(found, bytes):
        yield name, found.hex()
    elif isinstance(found, Enum):
        yield name, found.name
    elif isinstance(found, float):
        yield name, found if math.isfinite(found) else None
    elif isinstance(found, int | str):
        yield name, found
