# SPDX-License-Identifier: GPL-3.0-or-later
"""Commands to answers, as a satellite's computer would give them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ...base.errors import InputError
from ...base.text import parse_hex
from ...link.frames import parse, ui_frame
from ...modes.transmitters import Transmitter, parse_packet_mode
from ...products.packets.space_packets import is_space_packet, space_packet
from ...products.packets.transfer_frames import tm_frames
from ...products.payloads import payload_of
from ...satellites.satyaml import named_or_described
from ..message_block import MessageBlock

CALLSIGN = "SIMSAT"
BEACON_APID, ANSWER_APID = 1, 2

_AX25_HEADER = ui_frame(CALLSIGN, "CQ", b"")
_CSP_HEADER_BYTES = {"csp": 4, "csp2": 6}


class simulated_satellite(MessageBlock):
    """Gives `frames` for a transmitter of that `mode`: an answer to each PDU into `commands`, and a
    beacon for each message into `tick`.

    `beacons` are sent in turn. `answers` maps the first bytes of a command, after any AX.25 header,
    to its answer, and the longest match wins. All are bytes or hex. Where these give nothing, it
    sends numbered text. It adds an AX.25 header, or puts a space packet in TM frames, if the mode's
    frames usually have that form.
    """

    def __init__(
        self,
        mode: str | Transmitter,
        beacons: Sequence[bytes | str] = (),
        answers: Mapping[Any, bytes | str] | None = None,
    ) -> None:
        super().__init__({"commands": self._on_command, "tick": self._on_tick}, ["frames"])
        self._mode = parse_packet_mode(named_or_described(mode))
        self._has_tm_frames = self._mode.framing.name.startswith("ccsds")
        self._beacons = [_as_bytes(one) for one in beacons]
        self._answers = {_as_bytes(key): _as_bytes(one) for key, one in (answers or {}).items()}
        for one in *self._beacons, *self._answers.values():
            if not 0 < max(map(len, self._frames(one, 0))) <= self._mode.framing.most_bytes:
                raise InputError(f"{self._mode.name} cannot carry a frame of {len(one)} bytes")
        self._beacon_count = self._command_count = self._frame_count = 0

    def _on_tick(self, _: Any) -> None:
        count, self._beacon_count = self._beacon_count, self._beacon_count + 1
        if self._beacons:
            self._send(self._beacons[count % len(self._beacons)])
        else:
            self._send_text(f"SIMULATED beacon {count + 1}", BEACON_APID, count)

    def _on_command(self, pdu: Any) -> None:
        if not (frame := self._bytes_of(pdu)):
            return
        command = payload_of(frame).data
        count, self._command_count = self._command_count, self._command_count + 1
        if starts := list(filter(command.startswith, self._answers)):
            self._send(self._answers[max(starts, key=len)])
        else:
            self._send_text(f"SIMULATED ack {count + 1}: {command[:64].hex()}", ANSWER_APID, count)

    def _send_text(self, text: str, apid: int, count: int) -> None:
        data = bytes(_CSP_HEADER_BYTES.get(self._mode.contents, 0)) + text.encode()
        self._send(space_packet(apid, count, data) if self._has_tm_frames else data)

    def _send(self, data: bytes) -> None:
        most_bytes = self._mode.framing.most_bytes
        frames = [one[:most_bytes] for one in self._frames(data, self._frame_count)]
        self._frame_count += len(frames)
        self._publish_burst(frames)

    def _frames(self, data: bytes, first_count: int) -> Iterable[bytes]:
        if self._has_tm_frames and is_space_packet(data):
            return tm_frames([data], self._mode.framing.most_bytes, 0, first_count=first_count)
        needs_header = self._mode.contents == "ax25" and not parse(data)
        return [_AX25_HEADER + data if needs_header else data]


def _as_bytes(given: bytes | str) -> bytes:
    return parse_hex(given) if isinstance(given, str) else bytes(given)
