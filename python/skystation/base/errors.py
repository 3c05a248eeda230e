# SPDX-License-Identifier: GPL-3.0-or-later
"""The two ways in which a job fails. Each message names the cause and, if it can, the remedy."""


class InputError(ValueError):
    """A file, option or parameter cannot be used. The command exits with status 2."""


class CallError(InputError):
    """It names a Python call's arguments, where the `original` names the command's options."""

    original: Exception


class Failure(RuntimeError):
    """The input was good but the job failed, as when a radio is lost. Exit status 1."""


def describe(error: OSError) -> str:
    """An operating system error as `name: cause`, without its number."""
    cause = error.strerror or str(error)
    return f"{error.filename}: {cause}" if error.filename else cause
