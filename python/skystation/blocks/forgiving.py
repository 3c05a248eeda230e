# SPDX-License-Identifier: GPL-3.0-or-later
"""Setters that cannot end a flowgraph."""

import functools
import inspect
import logging
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

_log = logging.getLogger(__name__)

Block = TypeVar("Block", bound=type[Any])
Limits = tuple[float, float]


def forgiving(**limits: Limits) -> Callable[[Block], Block]:
    """A block refuses a bad value as it is made. Later, values come from sliders and entries.

    So once the decorated class's `__init__` is over, each of its `set_` methods clamps the
    arguments that `limits` names, with a warning; and if it still raises ValueError, that is only
    logged. A setter must therefore check before it changes anything.
    """

    def decorate(block: Block) -> Block:
        for name, method in list(vars(block).items()):
            if name.startswith("set_"):
                setattr(block, name, _forgiving(method, limits))
        make = block.__init__

        @functools.wraps(make)
        def make_and_mark(self: Any, *arguments: Any, **keywords: Any) -> None:
            make(self, *arguments, **keywords)
            self._is_made = True

        block.__init__ = make_and_mark
        return block

    return decorate


def _forgiving(setter: Callable[..., None], limits: Mapping[str, Limits]) -> Callable[..., None]:
    signature = inspect.signature(setter)

    @functools.wraps(setter)
    def set_what_can_be(self: Any, *arguments: Any, **keywords: Any) -> None:
        if "_is_made" not in vars(self):
            setter(self, *arguments, **keywords)
            return
        block, given = type(self).__name__, signature.bind(self, *arguments, **keywords).arguments
        for name in limits.keys() & given.keys():
            least, most = limits[name]
            if (value := given[name]) is not None and not least <= value <= most:
                given[name] = most if value > most else least
                complaint = "%s: %s must be from %g to %g, not %g; using %g"
                _log.warning(complaint, block, name, least, most, value, given[name])
        try:
            setter(**given)
        except (ValueError, OSError) as error:
            _log.error("%s (%s goes on as before)", error, block)

    return set_what_can_be
