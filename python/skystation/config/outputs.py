# SPDX-License-Identifier: GPL-3.0-or-later
"""Where frames and spots go: the `outputs` section, and the options of the same names."""

from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Self

from ..base.yaml_schema import Entry, endpoint, flag, path, setting, several, text
from .feeds import FeedSettings
from .mission import read_telemetry

KISS_FEED_PORT, ZMQ_PORT = 8100, 5555  # gr-satellites'


def _read_file_layout(entry: Entry) -> str:
    """A built-in layout's name, or a path."""
    from ..products.files.layout import load_layouts

    source = str(path(entry)) if path(entry).exists() else text(entry)
    with entry.blamed():
        load_layouts(source)
    return source


@dataclass(frozen=True)
class OutputSettings(FeedSettings):
    kiss_out: Path | None = setting(path, None)
    pcap_out: Path | None = setting(path, None)
    kiss_server: tuple[str, int] | None = setting(endpoint(KISS_FEED_PORT), None)
    zmq_pub: tuple[str, int] | None = setting(endpoint(ZMQ_PORT), None)
    keep_repaired: bool = setting(flag, False)
    pictures: Path | None = setting(path, None)
    sounds: Path | None = setting(path, None)  # by default, with the pictures
    file_layouts: tuple[str, ...] = setting(several(_read_file_layout), ())
    all_wspr: Path | None = setting(path, None)
    call_signs: Path | None = setting(path, None)
    telemetry: str | None = setting(read_telemetry, None)
    telemetry_csv: Path | None = setting(path, None)

    @property
    def clips_folder(self) -> Path | None:
        return self.sounds or self.pictures

    def changed_by(self, changes: Self) -> Self:
        given = {field.name: getattr(changes, field.name) for field in fields(self)}
        return replace(self, **{name: one for name, one in given.items() if one})
