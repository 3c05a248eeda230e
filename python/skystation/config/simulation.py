# SPDX-License-Identifier: GPL-3.0-or-later
"""A satellite's `simulation` section: how its stand-in behaves in a rehearsal."""

from dataclasses import dataclass

from ..base.text import parse_hex
from ..base.yaml_schema import Entry, number, setting, several, value

_hex = value(parse_hex)


def _answers(entry: Entry) -> tuple[tuple[bytes, bytes], ...]:
    if entry.node.id != "mapping":
        raise entry.error("expected lines of `COMMAND: ANSWER`, both in hex")
    pairs = ([Entry(node, entry.file, entry.key) for node in pair] for pair in entry.node.value)
    return tuple((_hex(start), _hex(answer)) for start, answer in pairs)


@dataclass(frozen=True)
class Simulation:
    beacons: tuple[bytes, ...] = setting(several(_hex), ())  # which are sent in turn
    interval_s: float = setting(number(0.5, 3600), 5.0)
    answers: tuple[tuple[bytes, bytes], ...] = setting(_answers, ())  # by a command's first bytes
    cn0_db_hz: float = setting(number(0, 200), 80.0)  # overhead, in both directions
