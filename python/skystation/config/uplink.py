# SPDX-License-Identifier: GPL-3.0-or-later
"""A satellite's `uplink` section, without which the station cannot transmit."""

from dataclasses import dataclass

from ..base.network import LOOPBACK
from ..base.yaml_schema import Entry, endpoint, frequency, number, setting, value
from ..link import kiss
from ..link.address import Address
from ..link.frames import ui_frame
from ..modes.transmitters import Transmitter, parse_packet_mode
from ..products.payloads import payload_of
from .feeds import COMMAND_PORT
from .modes import described_mode

_CLTU_START, _CLTU_TAIL = bytes.fromhex("EB90"), bytes.fromhex("C5C5C5C5C5C5C579")
_CLTU_BLOCK_BYTES = 8  # of which the last is parity
_TC_HEADER_BYTES = 5


def _mode(entry: Entry) -> Transmitter:
    described = described_mode(entry)
    mode = described or value(parse_packet_mode)(entry)
    if mode.framing.name.startswith("ccsds"):
        remedy = "`framing: CLTU`" if described else mode.name.partition("-")[0] + "-cltu"
        raise entry.error(
            f"{mode.name} is CCSDS's coding for telemetry, which no receiver of telecommands "
            f"takes; use {remedy}"
        )
    return mode


@dataclass(frozen=True)
class Uplink:
    frequency_hz: float = setting(frequency)
    mode: Transmitter = setting(_mode)
    min_elevation_deg: float = setting(number(0, 89.9), 10.0)
    preamble_s: float = setting(number(0, 60), 0.25)
    listen: tuple[str, int] = setting(endpoint(kiss.TCP_PORT), (LOOPBACK, kiss.TCP_PORT))
    listen_udp: tuple[str, int] | None = setting(endpoint(COMMAND_PORT), None)
    listen_tcp: tuple[str, int] | None = setting(endpoint(COMMAND_PORT), None)
    ax25_to: Address | None = setting(value(Address.parse), None)

    def frame_for(self, command: bytes, callsign: str) -> bytes:
        """What the framer is given for a command from UDP, TCP or the queue."""
        if self.ax25_to:
            return ui_frame(callsign, str(self.ax25_to), b"") + command
        keys = dict(self.mode.framing.options)
        adds_to_it = "spacecraft_id" in keys or keys.get("scrambler", "none").lower() != "none"
        if self._is_coded_already(command) and not adds_to_it:
            # The framer codes these bytes into the very same CLTU.
            starts = range(len(_CLTU_START), len(command) - len(_CLTU_TAIL), _CLTU_BLOCK_BYTES)
            return b"".join(command[at : at + _CLTU_BLOCK_BYTES - 1] for at in starts)
        return command

    def command_in(self, frame: bytes) -> bytes:
        """Of a frame as the satellite receives it: what is behind the headers that we added."""
        keys = dict(self.mode.framing.options)
        if "spacecraft_id" in keys:
            frame = frame[_TC_HEADER_BYTES + ("map_id" in keys) :]
        return payload_of(frame).data

    def objection(self, frame: bytes) -> str | None:
        """Why the frame cannot go in this mode."""
        if self._is_coded_already(frame):
            return "it is a CLTU already, and would be coded twice; give the TC frame"
        if len(frame) > (most_bytes := self.mode.framing.most_bytes):
            return f"{self.mode.name} carries at most {most_bytes} bytes a frame"
        return self.mode.framing.refusal_of(frame) or None

    def _is_coded_already(self, data: bytes) -> bool:
        """No TC frame or space packet begins as a CLTU does."""
        has_ends = data.startswith(_CLTU_START) and data.endswith(_CLTU_TAIL)
        blocks, spare = divmod(len(data) - len(_CLTU_START), _CLTU_BLOCK_BYTES)
        return self.mode.framing.name == "cltu" and has_ends and blocks > 1 and not spare
