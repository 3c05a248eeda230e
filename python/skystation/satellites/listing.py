# SPDX-License-Identifier: GPL-3.0-or-later
"""What is known of a satellite's radios, and finding it among others."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches

from ..base.errors import InputError
from ..modes.transmitters import Transmitter

_MOST_NAMED = 6
SAME_CHANNEL_HZ = 25_000  # a dial may be off by the Doppler shift and a crystal's error


@dataclass(frozen=True)
class Listing:
    name: str
    number: int | None
    other_names: tuple[str, ...] = ()
    transmitters: tuple[Transmitter, ...] = ()
    unsupported: tuple[str, ...] = ()  # what else it sends, each as a sentence
    decoders: tuple[str, ...] = ()  # of its telemetry, in satnogs-decoders
    source: str = ""
    entry_number: int | None = None  # in SatNOGS DB, where a new satellite has a temporary one

    def __str__(self) -> str:
        return f"{self.name} ({self.number})" if self.number else self.name

    @property
    def numbers(self) -> set[int]:
        return {one for one in (self.number, self.entry_number) if one}

    @property
    def keys(self) -> set[str]:
        """What it answers to. `OSCAR 7 (AO-7)` answers to either half too."""
        names = self.name, *self.other_names, *re.split(r"[()]", self.name), *map(str, self.numbers)
        return set(map(name_key, names)) - {""}

    def first_frequency_hz(self) -> float:
        for one in self.transmitters:
            if one.frequency_hz:
                return one.frequency_hz
        raise InputError("; ".join(self.unsupported) or f"{self} has no frequency in {self.source}")

    def on(self, frequency_hz: float) -> tuple[Transmitter, ...]:
        """The transmitters near that frequency, or else all, as if they were on it."""
        near = [
            one
            for one in self.transmitters
            if abs((one.frequency_hz or frequency_hz) - frequency_hz) <= SAME_CHANNEL_HZ
        ]
        return tuple({replace(one, frequency_hz=None): 0 for one in near or self.transmitters})


def name_key(name: str) -> str:
    """The same whatever the case, the punctuation, or the zeros before a number."""
    folded = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"(?<!\d)0+(?=\d)", "", re.sub(r"[\W_]", "", folded))


def by_number(listings: Sequence[Listing], number: int, *names: str) -> list[Listing]:
    """Where several have the number, as when one follows another's elements, a name decides."""
    found = [one for one in listings if number in one.numbers]
    keys = {name_key(part) for name in names for part in (name, *re.split(r"[()]", name))}
    return [one for one in found if one.keys & keys - {str(number)}] or found


def search(listings: Sequence[Listing], wanted: str) -> list[Listing]:
    """Those with this name or number; or else those that have it as a part of a name."""
    key = name_key(wanted)
    # Part of a name will do, but not part of a number: AO-9 is not AO-95.
    part = re.compile(re.escape(key) + r"(?!\d)" * key[-1:].isdigit())
    return (
        [one for one in listings if key in (name_key(one.name), str(one.number))]
        or [one for one in listings if key in one.keys]
        or [
            one for one in listings if key and not key.isdigit() and any(map(part.search, one.keys))
        ]
    )


def find_listing(listings: Sequence[Listing], wanted: str, where: str) -> Listing:
    matches = search(listings, wanted)
    if len(matches) == 1:
        return matches[0]
    if matches:
        raise InputError(
            f"{wanted!r} fits {len(matches)} satellites in {where}; give the whole name or the "
            f"number: {listed(matches)}"
        )
    by_key = {key: one for one in listings for key in one.keys}
    near = list(dict.fromkeys(by_key[key] for key in get_close_matches(name_key(wanted), by_key)))
    hint = f"did you mean {listed(near)}?" if near else "`skystation satellites list` shows them"
    raise InputError(f"no satellite {wanted!r} in {where}; {hint}")


def listed(listings: Sequence[Listing]) -> str:
    return ", ".join(map(str, listings[:_MOST_NAMED])) + ", ..." * (len(listings) > _MOST_NAMED)
