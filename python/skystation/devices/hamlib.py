# SPDX-License-Identifier: GPL-3.0-or-later
"""Clients of Hamlib's rotctld and rigctld. Each connects on first use, and again after a loss."""

import math
import re
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import astuple
from typing import BinaryIO, Self

from ..base.errors import Failure, InputError
from ..orbit.rotation import Limits, Pose

TIMEOUT_S = 3.0

_LONGEST_LINE = 200
_MOST_LINES = 200
_YAESU_MODELS = range(601, 700)  # the GS-232 family
_MOST_DAEMON_OFFSET_DEG = 90  # a range that is further from the model's own was set with -C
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

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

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
        """The orders that it follows without a jump, which are not always those it reports."""
        with self._exchange("\\dump_state") as lines:
            _, model, *fields = (next(lines) for _ in range(6))
            rest = list(iter(lines.__next__, "done")) if "=" in fields[0] else None
            reported = Limits(*(float(field.rpartition("=")[2]) for field in fields))
            is_yaesu = int(model) in _YAESU_MODELS
        if rest is None:
            self.close()  # older daemons do not mark the end of this answer
        offset = Pose(0, 0) if rest is None else self._own_offset(reported)
        least, most, *elevations = astuple(reported.less(offset))
        self._is_south_zero = "south_zero=1" in (rest or ())
        if self._is_south_zero:  # the daemon then adds half a turn, and knows no overlap
            least, most = max(least, 0) + 180, min(most, 359.99) + 180
        elif is_yaesu and most >= 360:  # the daemon adds a whole turn to a negative azimuth
            least = max(least, 0)
        return Limits(least, most, *elevations).less(offset)

    def _own_offset(self, reported: Limits) -> Pose:
        """What `rotctld -o` and `-O` add to each order.

        The daemon does not tell, but it adds them to the model's limits too, where it should
        subtract them.
        """
        text = ""
        with suppress(Failure), self._exchange("\\dump_caps") as lines:  # not all imitations can
            text = "\n".join(iter(lines.__next__, "RPRT 0"))
        least, most, lowest, highest = astuple(reported)
        return Pose(
            _shift_deg(least, most, "Azimuth", text), _shift_deg(lowest, highest, "Elevation", text)
        )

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
    _wants_vfo = False

    def frequency_hz(self) -> float:
        with self._exchange(self._command("f")) as lines:
            return float(next(lines))

    def tune(self, frequency_hz: float) -> None:
        self._order(self._command("F", _whole_hz(frequency_hz)))

    def split(self) -> None:
        """Transmit on VFO B from now on."""
        self._order(self._command("S", 1, "VFOB"))

    def tune_split(self, frequency_hz: float) -> None:
        self._order(self._command("I", _whole_hz(frequency_hz)))

    def set_ptt(self, is_on: bool) -> None:
        self._order(self._command("T", int(is_on)))

    def _command(self, letter: str, *values: object) -> str:
        """`rigctld --vfo` wants a VFO in each. Other programs that speak for a rig may not know."""
        if not self._link:
            self._wants_vfo = False
            with suppress(Failure), self._exchange("\\chk_vfo") as lines:
                self._wants_vfo = next(lines) in ("1", "CHKVFO 1")
        return " ".join(map(str, (letter, *["currVFO"] * self._wants_vfo, *values)))


def _shift_deg(least_deg: float, most_deg: float, axis: str, capabilities: str) -> float:
    """By how much an axis's range has moved from the model's own, if it has moved whole."""
    ends = re.findall(rf"^M(?:in|ax) {axis}:\s*(-?\d+\.?\d*)$", capabilities, re.MULTILINE)
    if len(ends) != 2:
        return 0
    shift_deg = least_deg - float(ends[0])
    is_whole = math.isclose(shift_deg, most_deg - float(ends[1]), abs_tol=0.01)
    return shift_deg if is_whole and abs(shift_deg) <= _MOST_DAEMON_OFFSET_DEG else 0


def _whole_hz(frequency_hz: float) -> int:
    if not 1 <= frequency_hz < 1e12:
        raise InputError(f"a rig cannot tune to {frequency_hz:g} Hz")
    return round(frequency_hz)
