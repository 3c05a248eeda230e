# SPDX-License-Identifier: GPL-3.0-or-later
"""Results go to stdout; progress and warnings go to stderr."""

import json
import logging
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import chain

from .errors import CallError, Failure, InputError, describe
from .text import printable

_BAD_PATH = (FileNotFoundError, IsADirectoryError, NotADirectoryError, PermissionError)


def emit(record: Mapping[str, object]) -> None:
    """Print one JSON object on a line, at once."""
    print(json.dumps(record, allow_nan=False), flush=True)


def note(message: str) -> None:
    """Tell the user something that is not a result."""
    print(printable(message), file=sys.stderr, flush=True)


def warn(message: str, label: str = "warning") -> None:
    note(f"skystation: {label}: {message}")


def report_error(error: Exception) -> int:
    """Say in one line what went wrong, and give the exit status for it."""
    if isinstance(error, CallError):
        error = error.original
    if isinstance(error, InputError | Failure):
        message = str(error)
    elif isinstance(error, OSError):
        message = describe(error)
    elif isinstance(error, ImportError):
        message = f"{error}; `skystation doctor` says how to mend the installation"
    else:
        message = f"{type(error).__name__}: {error} (--debug shows where)"
    warn(message, label="error")
    return 2 if isinstance(error, (InputError, *_BAD_PATH)) else 1


class WarningHandler(logging.Handler):
    """Shows the library's logged warnings as the command's own."""

    def emit(self, record: logging.LogRecord) -> None:
        with suppress(OSError):  # a full disk behind stderr must not end the work
            if record.levelno < logging.WARNING:
                note(record.getMessage())
            else:
                warn(record.getMessage(), record.levelname.lower())


def print_table(
    headings: Sequence[str],
    rows: Iterable[Sequence[str]],
    left: int = 1,
    widest: Iterable[Sequence[str]] | None = None,
) -> None:
    """Print aligned columns that never wrap: the first `left` flush left, the rest flush right.

    If `widest` has rows that set the widths, the others are printed as they come.
    """
    table: Iterable[Sequence[str]] = (list(map(printable, row)) for row in chain([headings], rows))
    if widest is None:
        table = widest = list(table)
    widths = [max(map(len, column)) for column in zip(headings, *widest, strict=True)]
    for row in table:
        cells = (
            cell.ljust(width) if index < left else cell.rjust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        print("  ".join(cells).rstrip())


@contextmanager
def progress(label: str) -> Iterator[Callable[[float], None]]:
    """A bar on a terminal, and nothing elsewhere. Call the result with the share done, 0 to 1."""
    if not sys.stderr.isatty():
        yield lambda share: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    # Results pass through the bar's console only when they share its terminal.
    console = Console(stderr=True, soft_wrap=True, markup=False, highlight=False, emoji=False)
    with Progress(console=console, transient=True, redirect_stdout=sys.stdout.isatty()) as bar:
        task = bar.add_task(escape(printable(label)), total=1)
        yield lambda share: bar.update(task, completed=share)
