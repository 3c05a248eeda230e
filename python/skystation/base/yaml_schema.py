# SPDX-License-Identifier: GPL-3.0-or-later
"""YAML into frozen dataclasses, with messages that name the line, the key and the remedy.

A field is declared with `setting(reader, default)`. Values reach their parser as text, as options
do, so YAML's own guesses (NO is false, 1e6 is a word, 07530 is octal) never apply.
"""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import MISSING, dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar

from .errors import InputError
from .network import parse_endpoint
from .text import UNREADABLE, read_text
from .units import parse_decimal, parse_hz

T = TypeVar("T")

MAX_BYTES = 200_000


@dataclass(frozen=True)
class Entry:
    """A YAML node, and where it stands."""

    node: Any
    file: Path
    key: str = ""

    @property
    def is_empty(self) -> bool:
        is_bare = self.node.id == "scalar" and not self.node.style
        return is_bare and self.node.value.lower() in ("", "~", "null")

    def error(self, message: str) -> InputError:
        where = f"{self.file}: line {self.node.start_mark.line + 1}"
        return InputError(": ".join(filter(None, (where, self.key, message))))

    @contextmanager
    def blamed(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise self.error(str(error)) from None


Reader = Callable[[Entry], T]


def setting(reader: Reader[Any], default: Any = MISSING) -> Any:
    """A dataclass field that the file can set. With no default, it must."""
    return dataclasses.field(default=default, metadata={"reader": reader})


def value(parse: Callable[[str], T]) -> Reader[T]:
    """One value, for a parser that raises InputError. `[1, 2]` reaches it as `1; 2`."""

    def read(entry: Entry) -> T:
        parts = entry.node.value if entry.node.id == "sequence" else [entry.node]
        if any(part.id != "scalar" for part in parts):
            raise entry.error("expected one value here; check the indentation")
        if any(UNREADABLE in part.value for part in parts):
            raise entry.error("some of its letters cannot be read; save the file as UTF-8")
        with entry.blamed():
            return parse("; ".join(part.value.strip() for part in parts))

    return read


def number(least: float, most: float) -> Reader[float]:
    def parse(text: str) -> float:
        if not least <= (found := parse_decimal(text)) <= most:
            raise InputError(f"{text} is outside {least:g} to {most:g}")
        return found

    return value(parse)


def text(entry: Entry) -> str:
    return value(str)(entry)


def flag(entry: Entry) -> bool:
    word = text(entry).lower()
    if word not in ("true", "yes", "on", "false", "no", "off"):
        raise entry.error(f"{word!r} is neither true nor false")
    return word in ("true", "yes", "on")


@value
def frequency(written: str) -> float:
    if (frequency_hz := parse_hz(written)) < 1000:
        raise InputError(f"{written} is in hertz; write it like 437.325M")
    return frequency_hz


def endpoint(default_port: int) -> Reader[tuple[str, int]]:
    return value(lambda written: parse_endpoint(written, default_port))


def path(entry: Entry) -> Path:
    """Relative to the file's own folder."""
    try:
        return entry.file.parent / Path(text(entry)).expanduser()
    except RuntimeError:
        raise entry.error("no such home folder") from None


def several(reader: Reader[T]) -> Reader[tuple[T, ...]]:
    """A list, or one item alone."""

    def read(entry: Entry) -> tuple[T, ...]:
        items = entry.node.value if entry.node.id == "sequence" else [entry.node]
        return tuple(reader(Entry(item, entry.file, entry.key)) for item in items)

    return read


def section(kind: Callable[..., T], short: Reader[T] | None = None) -> Reader[T]:
    """Keys for the settings of the dataclass `kind`; or, if there is `short`, a value for that."""

    def read(entry: Entry) -> T:
        fields = {field.name: field for field in dataclasses.fields(kind)}  # type: ignore[arg-type]
        if entry.node.id != "mapping":
            if short:
                return short(entry)
            raise entry.error(f"expected `key: value` lines, with keys from {', '.join(fields)}")
        values = {
            name: fields[name].metadata["reader"](child)
            for name, child in _children(entry, list(fields)).items()
            if not child.is_empty
        }
        for name, field in fields.items():
            if field.default is MISSING and name not in values:
                raise entry.error(f"{name} is missing")
        with entry.blamed():
            return kind(**values)

    return read


def read_yaml(file: Path) -> Entry | None:
    """The top of the file, or None if it is empty."""
    return parse_yaml(read_text(file, MAX_BYTES), file)


def parse_yaml(written: str, file: Path) -> Entry | None:
    """`file` is for messages and relative paths."""
    import yaml

    # YAML forbids tabs and knows no other space, but editors and web pages put both in.
    content = re.sub("[\u00a0\u202f]", " ", written).expandtabs(2)
    try:
        node = yaml.compose(content, yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise InputError(
            f"{file}: line {line}: {error.problem}; check the indentation, colons and quotes"
        ) from None
    except (yaml.YAMLError, RecursionError):
        raise InputError(
            f"{file}: not YAML; it has control characters or endless nesting"
        ) from None
    return None if node is None or Entry(node, file).is_empty else Entry(node, file)


def _children(entry: Entry, known: list[str]) -> dict[str, Entry]:
    children = {}
    for key, node in entry.node.value:
        label = Entry(key, entry.file, entry.key)
        name = re.sub(r"[-\s]+", "_", text(label).lower())
        if name not in known:
            near = [one for one in known if one.startswith(name)] or get_close_matches(name, known)
            hint = f"did you mean {near[0]}?" if near else f"the keys are {', '.join(known)}"
            raise label.error(f"unknown key {text(label)[:40]!r}; {hint}")
        if name in children:
            raise label.error(f"{name} is given twice; keep one")
        children[name] = Entry(node, entry.file, f"{entry.key}.{name}".lstrip("."))
    return children
