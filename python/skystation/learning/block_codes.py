# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds a Reed-Solomon code, and with it where the frames end."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from .. import _native
from .bursts import LEAD_BITS, Bursts, Keys
from .proposals import Proposal, length_rule
from .readings import Bytes, Reading, data_bits, readings

_WORD_BYTES = 255
_MOST_HEADER_BYTES = 3
_MOST_DEPTH = 8
_PROBED_ROWS = 3
_MOST_HITS = 40
_SEARCH_BITS = 30
_PARITIES = 64, 32, 24, 20, 16, 12, 10


def _ccsds(basis: str) -> tuple[Keys, list[Keys]]:
    family = {"reed_solomon": "CCSDS", "rs_basis": basis}
    sixteen = {**family, "rs_parity": 16}
    return {**family, "rs_first_root": 120}, [family, sixteen, {**sixteen, "rs_first_root": 112}]


# Each family has eight roots that all its codes share, so one probe serves for them all.
_FAMILIES: list[tuple[Keys, list[Keys]]] = [
    _ccsds("conventional"),
    _ccsds("dual"),
    (
        {"reed_solomon": "rscode"},
        [
            {"reed_solomon": name, "rs_parity": one}
            for one in _PARITIES
            for name in ("rscode", "DVB")
        ],
    ),
]


def propose_block_codes(bursts: Bursts) -> Iterator[Proposal]:
    hits = sorted(_hits(bursts), key=lambda hit: hit[0])
    for _, reading, depth, codes in hits[:_MOST_HITS]:
        data = reading.bytes_of(bursts.rows)
        for code in codes:
            parity_bytes = int(str(code.get("rs_parity", 32)))
            lengths = _code(code).word_lengths(data[:, ::depth], parity_bytes // 5)[0]
            if any(lengths):
                keys = {**code, "rs_interleaving": depth} if depth > 1 else code
                sizes = [depth * one for one in lengths]
                yield from _with_headers(bursts, reading, keys, sizes, depth * parity_bytes)
                break


def _code(keys: Keys) -> Any:
    return _made(tuple((key, str(value)) for key, value in keys.items()))


@cache
def _made(keys: tuple[tuple[str, str], ...]) -> Any:
    return _native.reed_solomon(dict(keys))


def _hits(bursts: Bursts) -> Iterator[tuple[float, Reading, int, list[Keys]]]:
    """The readings that begin with a code word, each with its rank."""
    rows = bursts.rows[np.unique(np.linspace(0, len(bursts.rows) - 1, _PROBED_ROWS).astype(int))]
    header_bits = 0 if bursts.known_start else 8 * _MOST_HEADER_BYTES
    starts = range(bursts.starts.start, bursts.starts.stop + header_bits)
    for reading in readings(bursts, starts, LEAD_BITS + 8 * 64, clear_bytes=(0,)):
        is_ccsds = not reading.is_lsb_first and reading.whitening in ((), (("scrambler", "CCSDS"),))
        data = reading.bytes_of(rows, _WORD_BYTES * (_MOST_DEPTH if is_ccsds else 1))
        for depth in range(1, data.shape[1] // (_WORD_BYTES - 1) + 2 if is_ccsds else 2):
            for probe, codes in _FAMILIES if depth == 1 else _FAMILIES[:2]:
                lengths, errors = _code({**probe, "rs_parity": 8}).word_lengths(data[:, ::depth], 2)
                if any(lengths):
                    row = int(np.argmin(errors))
                    rank = 1000 * sum(errors) + data_bits([data[row, : lengths[row]]])
                    yield rank, reading, depth, codes


def _with_headers(
    bursts: Bursts, reading: Reading, code: Keys, sizes: list[int], parity_bytes: int
) -> Iterator[Proposal]:
    """A length may stand in a header between the sync word and the code word."""
    for header in range(_MOST_HEADER_BYTES + 1):
        whole = replace(reading, start=reading.start - 8 * header, clear_bytes=header)
        if whole.start not in bursts.starts:
            continue
        data = whole.bytes_of(bursts.rows)
        frames: list[Bytes] = [
            row[: header + size] for row, size in zip(data, sizes, strict=True) if size
        ]
        rule, cost_bits = length_rule(frames, parity_bytes, parity_bytes, header)
        if header and "length_at" not in rule:
            continue
        if "length_at" in rule:
            rule = {**rule, "header_bytes": header}
        # Sync words of other lengths than four bytes are rare with these codes.
        cost_bits += 4 * (len(bursts.sync_before(whole.start)) != 32) + reading.cost_bits
        cost_bits += data_bits(
            [one[header:-parity_bytes] for one in frames if len(one) > header + parity_bytes]
            or [data[0]]
        )
        keys = {**whole.keys(bursts), **rule, **code}
        yield Proposal(keys, cost_bits, 4 * parity_bytes, _SEARCH_BITS)
