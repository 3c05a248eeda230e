# SPDX-License-Identifier: GPL-3.0-or-later
"""Clients of Hamlib's rotctld and rigctld. Each connects on first use, and again after a loss."""

import math
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

from ..errors import Failure, InputError
from ..orbit.rotation import Limits, Pose

TIMEOUT_S = 3.0

_LONGEST_LINE = 200
_MOST_LINES = 100
_CAUSES = {
    -1: "invalid parameter",
    -4: "not implemented",
    -5: "the device did not answer",
    -6: "input or output error",
    -9: "the device rejected it",
    -11: "the device cannot do that",
}


class Refused(Failure):
    """The daemon is there, but answered with an error."""


class _Daemon:
    program: str

    def __init__(self, address: tuple[str, int]) -> None:
        self._address = address
        self._link: tuple[socket.socket, BinaryIO] | None = None

    def __str__(self) -> str:
        return f"{self.program} at {self._address[0]}:{self._address[1]}"

    def close(self) -> None:
        for part in self._link or ():
            part.close()
        self._link = None

    def _order(self, command: str) -> None:
        with self._exchange(command) as lines:
            if (answer := next(lines)) != "RPRT 0":
                raise ValueError(answer)

    @contextmanager
    def _exchange(self, command: str) -> Iterator[Iterator[str]]:
        """Sends a command and gives its answer. A fault ends the link, which may be out of step."""
        try:
            if not self._link:
                connection = socket.create_connection(self._address, TIMEOUT_S)
                self._link = connection, connection.makefile("rb")
            self._link[0].sendall(command.encode() + b"\n")
            yield self._lines(self._link[1], command)
        except (OSError, UnicodeError) as error:
            self.close()
            raise Failure(f"{self}: {getattr(error, 'strerror', None) or error}") from error
        except (ValueError, StopIteration) as error:
            self.close()
            raise Failure(f"{self}: a strange answer to `{command}`; check the port") from error

    def _lines(self, reader: BinaryIO, command: str) -> Iterator[str]:
        for _ in range(_MOST_LINES):
            line = reader.readline(_LONGEST_LINE).decode(errors="replace")
            if not line:
                raise ConnectionError("the connection was closed")
            if line.startswith("RPRT -"):
                code = int(line[5:])
                raise Refused(f"{self} refused `{command}`: {_CAUSES.get(code, f'error {code}')}")
            yield line.strip()


class Rotator(_Daemon):
    program = "rotctld"
    _is_south_zero = False

    def limits(self) -> Limits:
        with self._exchange("\\dump_state") as lines:
            fields = [next(lines) for _ in range(6)][2:]  # after the protocol and the model
            rest = list(iter(lines.__next__, "done")) if "=" in fields[0] else None
            least, most, *elevations = (float(field.rpartition("=")[2]) for field in fields)
            if rest is None:
                self.close()  # older daemons do not mark the end of this answer
            self._is_south_zero = "south_zero=1" in (rest or ())
            if self._is_south_zero:  # the daemon then adds half a turn, and knows no overlap
                least, most = max(least, 0) + 180, min(most, 359.99) + 180
            return Limits(least, most, *elevations)

    def pose(self) -> Pose:
        with self._exchange("p") as lines:
            azimuth_deg, elevation_deg = float(next(lines)), float(next(lines))
            if not math.isfinite(azimuth_deg + elevation_deg):
                raise ValueError
        if self._is_south_zero:
            azimuth_deg = (azimuth_deg - 180) % 360 + 180
        return Pose(azimuth_deg, elevation_deg)

    def turn_to(self, pose: Pose, limits: Limits) -> None:
        """Goes as near as the limits let it."""
        if not math.isfinite(sum(pose)):
            raise InputError("a rotator's angles must be finite")  # rotctld would take NaN
        azimuth_deg, elevation_deg = limits.nearest(Pose(*(round(angle, 2) for angle in pose)))
        if self._is_south_zero:
            azimuth_deg %= 360
        self._order(f"P {azimuth_deg:z.6f} {elevation_deg:z.6f}")

    def park(self) -> None:
        self._order("K")

    def stop(self) -> None:
        self._order("S")


class Rig(_Daemon):
    program = "rigctld"

    def frequency_hz(self) -> float:
        with self._exchange("f") as lines:
            return float(next(lines))

    def tune(self, frequency_hz: float) -> None:
        self._order(f"F {_whole_hz(frequency_hz)}")

    def split(self) -> None:
        """Transmit on VFO B from now on."""
        self._order("S 1 VFOB")

    def tune_split(self, frequency_hz: float) -> None:
        self._order(f"I {_whole_hz(frequency_hz)}")

    def set_ptt(self, is_on: bool) -> None:
        self._order(f"T {int(is_on)}")


def _whole_hz(frequency_hz: float) -> int:
    if not 1 <= frequency_hz < 1e12:
        raise InputError(f"a rig cannot tune to {frequency_hz:g} Hz")
    return round(frequency_hz)
