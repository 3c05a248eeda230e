# SPDX-License-Identifier: GPL-3.0-or-later
"""A description that may be right, and the rule for its frames' lengths."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

from .bursts import Keys
from .readings import Bytes

_LAST_LENGTH_BYTE = 20
_FITTING_SHARE = 0.7  # A frame's end may have been misjudged.
_UNEXPLAINED_BITS = 60  # for the share of the frames that a fixed size leaves out
_LONE_FIELD_BITS = 6  # A byte that equals the one size is a length, but for one time in 64.


@dataclass(frozen=True)
class Proposal:
    keys: Keys
    cost_bits: float  # The description and the data take so many bits. The fewest are likeliest.
    check_bits: int = 0  # Each different frame that passes gives so much evidence.
    chosen_bits: float = 0  # So much of that evidence went into choosing the check.


def length_rule(
    frames: Sequence[Bytes], trailer_bytes: int, parity_bytes: int = 0, header_bytes: int = 0
) -> tuple[Keys, float]:
    """The keys and their cost. The frames end with their trailer: the CRC or the parity."""
    sizes = Counter(map(len, frames))
    [(usual_size, usual_count)] = sizes.most_common(1)
    places = range(min(_LAST_LENGTH_BYTE, *sizes) - 1 if len(sizes) > 1 else max(header_bytes, 1))
    for (width, order), at in product(((1, "big"), (2, "big"), (2, "little")), places):
        extras = [
            len(one) - int.from_bytes(one[at : at + width].tobytes(), order)  # type: ignore[arg-type]
            for one in frames
        ]
        [(extra, count)], end = Counter(extras).most_common(1), at + width
        is_usual = extra in (0, end, end + trailer_bytes)
        varies = count > usual_count
        is_near_start = at < max(header_bytes, 1)
        if count >= _FITTING_SHARE * len(frames) and (
            (is_usual and is_near_start) or (varies and 0 <= extra < 256)
        ):
            keys: dict[str, object] = {"length_at": at}
            if width > 1:
                keys |= {"length_bytes": width, "length_order": order}
            if extra != end + trailer_bytes:
                keys["length_extra"] = extra
            return keys, 2 * bool(at) + 3 * (not is_usual) - _LONE_FIELD_BITS
    fixed = {"frame_size": usual_size - parity_bytes}
    return fixed, _UNEXPLAINED_BITS * (1 - usual_count / len(frames))
