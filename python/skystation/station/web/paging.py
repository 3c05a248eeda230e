# SPDX-License-Identifier: GPL-3.0-or-later
"""Long lists, a page at a time."""

import math
from dataclasses import dataclass

ROWS = 50


@dataclass(frozen=True)
class Paging:
    number: int
    items: int
    size: int = ROWS

    @property
    def last(self) -> int:
        return max(math.ceil(self.items / self.size), 1)

    @property
    def shown(self) -> slice:
        first = (min(self.number, self.last) - 1) * self.size
        return slice(first, first + self.size)
