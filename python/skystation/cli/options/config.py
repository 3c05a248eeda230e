# SPDX-License-Identifier: GPL-3.0-or-later
"""--config, and the defaults that it gives."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from ...config.file import Config

_PATH, _LOADED = "skystation.config_path", "skystation.config"


def config_option(command: Callable[..., Any]) -> Any:
    """Adds --config, unless another group of options already has."""
    if any(option.name == "config" for option in getattr(command, "__click_params__", ())):
        return command
    return click.option(
        "--config",
        type=click.Path(exists=True, dir_okay=False, path_type=Path),
        is_eager=True,
        expose_value=False,
        callback=_remember,
        help="YAML file of defaults, instead of ~/.config/skystation/config.yaml.",
    )(command)


def current_config() -> Config:
    """The running command's configuration, read on first use."""
    from ...config.file import load_config

    shared = click.get_current_context().meta
    if _LOADED not in shared:
        shared[_LOADED] = load_config(shared.get(_PATH))
    return shared[_LOADED]


def _remember(context: click.Context, _: click.Parameter, path: Path | None) -> None:
    if path:
        context.meta[_PATH] = path
