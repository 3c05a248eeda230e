# SPDX-License-Identifier: GPL-3.0-or-later
"""A ground station for small satellites and HF.

Blocks load on first use, so that work on orbits or frames does not wait for GNU Radio.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import Any

from .errors import Failure, InputError

__all__ = ["Failure", "InputError"]


def __getattr__(name: str) -> Any:
    if name == "_native":
        return import_module(f"{__name__}._loading").load_native()
    if name.startswith("_") or find_spec(f"{__name__}.{name}"):
        raise AttributeError(name)
    home = f"{__name__}.blocks.{name}"
    return getattr(import_module(home) if find_spec(home) else __getattr__("_native"), name)
