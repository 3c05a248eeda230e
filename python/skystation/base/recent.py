# SPDX-License-Identifier: GPL-3.0-or-later
"""A dictionary of bounded size, for state that is kept under keys from the air."""

from collections.abc import Callable
from typing import TypeVar, overload

Key = TypeVar("Key")
Item = TypeVar("Item")


class Recent(dict[Key, Item]):
    """Forgets the item that was used longest ago, and hands it to `on_forgetting`."""

    def __init__(self, most: int, on_forgetting: Callable[[Item], object] | None = None) -> None:
        super().__init__()
        self._most, self._on_forgetting = most, on_forgetting

    @overload
    def use(self, key: Key) -> Item | None: ...

    @overload
    def use(self, key: Key, make: Callable[[], Item]) -> Item: ...

    def use(self, key: Key, make: Callable[[], Item] | None = None) -> Item | None:
        """The item under the key, which is made if there is none."""
        if key in self:
            self[key] = self.pop(key)
        elif make:
            self[key] = make()
            if len(self) > self._most:
                forgotten = self.pop(next(iter(self)))
                if self._on_forgetting:
                    self._on_forgetting(forgotten)
        return self.get(key)
