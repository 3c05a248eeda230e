# SPDX-License-Identifier: GPL-3.0-or-later
"""Files of frames: pcap for Wireshark, and KISS for telemetry decoders.

Both grow by appending, a frame at a time, so a crash costs at most the frame being written.
"""

from __future__ import annotations

import logging
import os
import struct
from abc import ABC, abstractmethod
from pathlib import Path
from typing import Self

from ..base.errors import Failure, InputError
from . import kiss

_PCAP_HEADER = struct.Struct("<IHHiIII")
_PCAP_RECORD = struct.Struct("<IIII")
_PCAP_MAGIC = 0xA1B2C3D4
_SNAPSHOT_BYTES = 65535
_LINKTYPE_AX25, _LINKTYPE_USER0 = 3, 147

_log = logging.getLogger(__name__)


class FrameFile(ABC):
    """Appends frames to a new file, or to one of the same format."""

    def __init__(self, path: str | Path) -> None:
        self._path = Path(path)
        if self._path.exists() and not self._path.is_file():
            raise InputError(f"{path}: frames can only be added to an ordinary file")
        try:
            self._file = self._path.open("a+b", buffering=0)
        except OSError as error:
            raise InputError(f"{path}: cannot write there: {error.strerror}") from error
        try:
            self._file.seek(0)
            self._resume(self._path.stat().st_size)
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def write(self, frame: bytes, time_s: float | None = None, is_ax25: bool = True) -> None:
        """Add a frame (without FCS) that was heard at a Unix time, if that is known."""
        is_storable = time_s is not None and 0 <= time_s < 2**32 - 1
        self._append(self._record(frame, time_s if is_storable else None))

    def close(self) -> None:
        self._file.close()

    @abstractmethod
    def _resume(self, size: int) -> None:
        """Check what the file holds, and leave it ready for the next frame."""

    @abstractmethod
    def _record(self, frame: bytes, time_s: float | None) -> bytes:
        """The frame as the file stores it."""

    def _append(self, record: bytes) -> None:
        size = self._file.seek(0, os.SEEK_END)
        try:
            while record:
                record = record[self._file.write(record) :]
        except OSError as error:
            self._file.truncate(size)
            raise Failure(f"{self._path}: cannot write: {error.strerror}") from error


class PcapFile(FrameFile):
    """Classic pcap with link type AX.25.

    A file has only one link type, so other frames go to NAME-other.pcap beside it, as plain data.
    """

    def __init__(self, path: str | Path, link_type: int = _LINKTYPE_AX25) -> None:
        self._link_type = link_type
        self._others: PcapFile | None = None
        super().__init__(path)

    def write(self, frame: bytes, time_s: float | None = None, is_ax25: bool = True) -> None:
        if is_ax25:
            super().write(frame, time_s)
            return
        if not self._others:
            path = self._path.with_stem(f"{self._path.stem}-other")
            try:
                self._others = PcapFile(path, _LINKTYPE_USER0)
            except InputError as error:
                raise Failure(str(error)) from error
            _log.warning("frames that are not AX.25 go to %s", path)
        self._others.write(frame, time_s)

    def close(self) -> None:
        super().close()
        if self._others:
            self._others.close()

    def _resume(self, size: int) -> None:
        header = _PCAP_HEADER.pack(_PCAP_MAGIC, 2, 4, 0, 0, _SNAPSHOT_BYTES, self._link_type)
        if not size:
            self._append(header)
            return
        found = self._file.read(len(header))
        if (found[:4], found[20:]) != (header[:4], header[20:]):
            kind = "an AX.25" if self._link_type == _LINKTYPE_AX25 else "our kind of"
            raise InputError(f"{self._path} exists and is not {kind} pcap file: use another name")
        end = len(header)
        while len(record := self._file.read(_PCAP_RECORD.size)) == _PCAP_RECORD.size:
            length = _PCAP_RECORD.unpack(record)[2]
            if length > _SNAPSHOT_BYTES:
                raise InputError(f"{self._path} is damaged at byte {end}: use another name")
            if self._file.seek(length, os.SEEK_CUR) > size:
                break
            end = self._file.tell()
        self._file.truncate(end)  # a record cut short by a crash would hide all later ones

    def _record(self, frame: bytes, time_s: float | None) -> bytes:
        seconds, microseconds = divmod(round((time_s or 0) * 1e6), 10**6)
        return _PCAP_RECORD.pack(seconds, microseconds, len(frame), len(frame)) + frame


class KissFile(FrameFile):
    """KISS packets, each after a time stamp in the form that gr-satellites uses."""

    def _resume(self, size: int) -> None:
        if not size:
            return
        if self._file.read(1) != kiss.END:
            raise InputError(f"{self._path} exists and is not a KISS file: use another name")
        # Left in place, a packet cut short by a crash would pass for a shorter frame.
        start = self._file.seek(max(0, size - 4 * kiss.MAX_PACKET_BYTES))
        last_end = self._file.read().rfind(kiss.END)
        if last_end >= 0:
            self._file.truncate(start + last_end + 1)

    def _record(self, frame: bytes, time_s: float | None) -> bytes:
        return kiss.stamped(frame, time_s)
