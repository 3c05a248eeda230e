# SPDX-License-Identifier: GPL-3.0-or-later
"""What was learnt, how sure each part is, and what is missing; in words and as SatYAML."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..modes.framings import described
from ..modes.transmitters import Transmitter, transmitter_for
from ..satellites.satyaml import describe
from .search import Lesson

_SURE_BITS, _LIKELY_BITS = 10, 4  # by which the best description beats any that differs
# Each part, how its keys begin, and what it is when it has none.
_PARTS = (
    ("line code", ("line_code", "precoding"), "none"),
    ("sync word", ("sync",), ""),
    ("bit order", ("bit_order",), "bit order MSB"),
    ("whitening", ("scrambler",), "none"),
    ("length", ("length", "frame_size", "header_bytes"), ""),
    ("CRC", ("crc",), "none found"),
    ("code", ("convolutional", "reed_solomon", "rs_"), "none found"),
)


@dataclass(frozen=True)
class Part:
    name: str
    value: str
    certainty: str  # sure, likely or a guess


@dataclass(frozen=True)
class Report:
    """On one kind of signal. `transmitter` has SatYAML's keys, or none if nothing was learnt."""

    label: str
    transmitter: Mapping[str, object]
    summary: str
    parts: Sequence[Part] = ()
    needs: Sequence[str] = ()
    frames: int = 0

    def lines(self) -> Iterator[str]:
        yield f"{self.label}: {self.summary}"
        for part in self.parts:
            yield f"  {part.name:<10} {part.certainty:<8} {part.value}"
        for sentence in self.needs:
            yield f"  {sentence}"

    def as_json(self) -> dict[str, Any]:
        return {
            "signal": self.label,
            "summary": self.summary,
            "frames": self.frames,
            "parts": {
                one.name: {"value": one.value, "certainty": one.certainty} for one in self.parts
            },
            "needs": list(self.needs),
            **({"transmitter": dict(self.transmitter)} if self.transmitter else {}),
        }


def label_of(signal: Transmitter) -> str:
    return f"{signal.modulation.upper()} at {signal.baud:g} baud"


def report_on(signal: Transmitter, lesson: Lesson) -> Report:
    if not lesson.best:
        return Report(label_of(signal), {}, _shortfall(lesson))
    keys = dict(lesson.keys)
    if signal.modulation == "bpsk" and keys.get("line_code") == "inverted":
        del keys["line_code"]  # BPSK has no polarity of its own.
    named = transmitter_for(signal.modulation, signal.baud, described("custom", keys))
    found = replace(signal, name=named.name, framing=named.framing, contents=named.contents)
    frames, is_checked = lesson.best.frames, bool(lesson.best.proposal.check_bits)
    counted = f"{_count(len(frames), 'frame')}, {len(set(frames))} of them different,"
    if is_checked:
        summary = (
            f"{counted} passed the check, with {lesson.best.evidence_bits:.0f} bits of evidence"
        )
    else:
        summary = f"{counted} began alike, but they bear out no check"
    parts = [Part("modulation", label_of(signal), "sure"), *_parts(lesson, keys)]
    return Report(
        label_of(signal), describe(found), summary, parts, [*_needs(lesson, parts)], len(frames)
    )


def _parts(lesson: Lesson, keys: dict[str, object]) -> Iterator[Part]:
    assert lesson.best
    every_key = {key for one in lesson.rivals for key in one.proposal.keys}
    for name, starts, otherwise in _PARTS:
        own = [
            f"{key.replace('_', ' ')} {one}" for key, one in keys.items() if key.startswith(starts)
        ]
        margin = lesson.margin_bits(key for key in every_key if key.startswith(starts))
        if not lesson.best.proposal.check_bits:
            margin = 0 if name in ("length", "CRC", "code") else min(margin, _LIKELY_BITS)
        if len(set(lesson.best.frames)) < 3 and name in ("sync word", "length"):
            margin = 0  # So few frames do not show which bytes are constant.
        certainty = (
            "sure" if margin >= _SURE_BITS else "likely" if margin >= _LIKELY_BITS else "a guess"
        )
        yield Part(name, ", ".join(own) or otherwise, certainty)


def _needs(lesson: Lesson, parts: Iterable[Part]) -> Iterator[str]:
    assert lesson.best
    if not lesson.best.proposal.check_bits:
        yield "Its frames will be marked as unchecked. If it has a CRC, there are too few bursts:"
        yield "that takes four or more strong ones of one length that differ from each other."
    elif len({len(one) for one in lesson.best.frames}) == 1:
        yield "All frames had one length. If the radio sends others, add a recording of them."
    if unsure := [one.name for one in parts if one.certainty != "sure"]:
        yield f"Compare a frame with what was sent, to settle: {', '.join(unsure)}."


def _shortfall(lesson: Lesson) -> str:
    if lesson.unproven:
        frames = _count(len(set(lesson.unproven.frames)), "different frame")
        return (
            f"there are too few bursts: a check fits {frames}, "
            "which chance could do. Four or more strong frames that differ would settle it"
        )
    bursts = lesson.bursts
    if not bursts or bursts.count < 2 or not bursts.starts:
        return "no sync word repeats. There are too few bursts, or they are weak or hold no packets"
    return (
        f"{bursts.count} bursts begin alike, but they bear out no check. There may be too few that "
        "are strong and differ, or the framing has a stage that cannot be learnt"
    )


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def as_satyaml(name: str, reports: Iterable[Report]) -> str:
    lines = [f"name: {json.dumps(name)}", "transmitters:"]
    for number, report in enumerate((one for one in reports if one.transmitter), 1):
        lines += [f"  # {line}" for line in report.lines()]
        lines.append(f"  Link {number}:")
        lines += [f"    {key}: {value}" for key, value in report.transmitter.items()]
    return "\n".join(lines) + "\n"
