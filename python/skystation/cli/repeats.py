# SPDX-License-Identifier: GPL-3.0-or-later
"""An option that is given twice: Click would keep the last value and say nothing."""

from collections.abc import Sequence
from copy import copy

import click


def refuse_repeats(
    command: click.Command, arguments: Sequence[str], context: click.Context
) -> None:
    """Only options declared `multiple`, whose values are combined, may get different values."""
    collecting, single = copy(command), []
    collecting.params = [copy(parameter) for parameter in command.params]
    for option in collecting.params:
        if isinstance(option, click.Option) and not (option.multiple or option.count):
            option.multiple = True
            single.append(option)
    trial = command.context_class(collecting, context, command.name, resilient_parsing=True)
    given, rest, _ = collecting.make_parser(trial).parse_args(list(arguments))
    for option in single:
        if len(values := dict.fromkeys(given.get(option.name or "") or ())) > 1:
            names = " and ".join(option.opts[-1:] + option.secondary_opts)
            cause = (
                "contradict each other"
                if option.secondary_opts
                else f"is given as {' and as '.join(f'{value!r:.60}' for value in values)}"
            )
            raise click.UsageError(f"{names} {cause}; keep one", trial)
    if isinstance(command, click.Group) and rest and (inner := command.get_command(trial, rest[0])):
        refuse_repeats(inner, rest[1:], trial)
