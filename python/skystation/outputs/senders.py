# SPDX-License-Identifier: GPL-3.0-or-later
"""Who was heard, in words."""

from collections import Counter
from collections.abc import Mapping

from ..base.text import printable


class Senders:
    """Counts frames by their satellite, and the unnamed by the reason."""

    def __init__(self) -> None:
        self._named: Counter[object] = Counter()
        self._unnamed: Counter[object] = Counter()

    def count(self, notes: Mapping[str, object]) -> None:
        if "unnamed" in notes:
            self._unnamed[notes["unnamed"]] += 1
        elif "satellite" in notes:
            self._named[notes["satellite"]] += 1

    @property
    def is_mixed(self) -> bool:
        return bool(self._unnamed) or len(self._named) > 1

    def __str__(self) -> str:
        named = (f"{count} from {name}" for name, count in self._named.most_common())
        unnamed = (f"{count} unnamed: {reason}" for reason, count in self._unnamed.most_common())
        return printable("; ".join([*named, *unnamed]))
