# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames to named values."""

import logging
import time
from pathlib import Path
from typing import Any

import pmt

from ...base.errors import describe
from ...base.units import format_time
from ...products.telemetry import Reading, annotate, annotate_morse, load_decoder
from ...products.telemetry.tables import ValueLog
from ..message_block import MessageBlock
from ..metadata import entry, finite_entry, is_repaired, is_unchecked

_log = logging.getLogger(__name__)


class telemetry_decoder(MessageBlock):
    """Decodes each PDU into `frames` by a layout (a path or a dictionary) or a decoder's name.

    `values` gives a dictionary, `text` a line of UTF-8, and `value` the pair of `value_name` and
    its number. A frame that does not fit, or is repaired, unchecked or unnamed, gives only text.
    `signals` takes those of a `band_receiver`, and decodes the Morse beacons among them.
    """

    def __init__(self, layout: object, value_name: str = "", csv_path: str | Path = "") -> None:
        inputs = {"frames": self._on_frame, "signals": self._on_signal}
        super().__init__(inputs, ["values", "value", "text"])
        self._decoder, self._name = load_decoder(str(layout)), value_name
        self._log = ValueLog(Path(csv_path)) if csv_path else None

    def set_value_name(self, value_name: str) -> None:
        self._name = value_name

    def _on_frame(self, pdu: Any) -> None:
        if not (data := self._bytes_of(pdu)):
            return
        if is_unchecked(pdu) or entry(pdu, "unnamed"):
            reason = (
                "no check vouches for it" if is_unchecked(pdu) else "it is no known satellite's"
            )
            self._publish_line(f"no telemetry: {reason}")
            return
        self._give(annotate(self._decoder, data), finite_entry(pdu, "time_s"), is_repaired(pdu))

    def _on_signal(self, message: Any) -> None:
        signal = pmt.to_python(message)
        if not isinstance(signal, dict) or "text" not in signal:
            return
        if keys := annotate_morse(self._decoder, bytes(signal["text"])):
            self._give(keys, signal.get("time_s"))

    def _give(self, keys: dict[str, Any], time_s: float | None, was_repaired: bool = False) -> None:
        reading = Reading.from_json(keys)
        line = reading.as_text() if reading else f"no telemetry: {keys['telemetry_error']}"
        self._publish_line(f"{line}  (repaired)" if was_repaired else line)
        if reading and not was_repaired:
            self._report(reading, time_s or time.time())

    def _report(self, reading: Reading, time_s: float) -> None:
        values = pmt.make_dict()
        for name, found in reversed(reading.values.items()):
            is_huge = isinstance(found, int) and not -(2**63) <= found < 2**63
            values = pmt.dict_add(
                values, pmt.intern(name), pmt.to_pmt(float(found or 0) if is_huge else found)
            )
        self._publish("values", values)
        if isinstance(chosen := reading.values.get(self._name), int | float):
            self._publish("value", pmt.cons(pmt.intern(self._name), pmt.from_double(chosen)))
        try:
            if self._log:
                self._log.add(format_time(time_s), "", reading)
        except OSError as error:
            _log.warning("%s; a frame's values were not written", describe(error))
