# SPDX-License-Identifier: GPL-3.0-or-later
"""Unpacks what a frame holds, where that is not simply AX.25."""

from dataclasses import replace

from ..link.monitor import describe
from ..results.heard import Frame, Heard
from ..satellites import csp
from ..satellites.transports import Transport, Unpacker, transport_of

_CSP_VERSIONS = {"csp": 1, "csp2": 2}
_MOST_STREAMS = 256  # that are remembered between frames


class Contents:
    """An annotator. It adds `csp` or `packets`, and finds AX.25 inside other framings."""

    def __init__(self) -> None:
        self._unpackers: dict[tuple[object, ...], Unpacker] = {}

    def annotate(self, heard: Heard) -> Heard:
        if not isinstance(heard, Frame) or heard.contents in ("ax25", "text"):
            return heard
        if transport := transport_of(heard.contents):
            packets = [one.hex() for one in self._unpacker(heard, transport).packets(heard.data)]
            return replace(heard, notes={**heard.notes, "packets": packets})
        if "source" in describe(heard.data):
            return replace(heard, contents="ax25")
        version = _CSP_VERSIONS.get(heard.contents)
        if header := version and csp.unpack(heard.data, version):
            return replace(heard, notes={**heard.notes, "csp": header})
        return heard

    def close(self) -> None:
        pass

    def _unpacker(self, frame: Frame, transport: Transport) -> Unpacker:
        stream = (
            frame.mode,
            frame.contents,
            frame.centre_hz,
            *map(frame.notes.get, ("file", "satellite")),
        )
        found = self._unpackers.pop(stream, None) or Unpacker(transport)
        if len(self._unpackers) == _MOST_STREAMS:
            del self._unpackers[next(iter(self._unpackers))]
        self._unpackers[stream] = found
        return found
