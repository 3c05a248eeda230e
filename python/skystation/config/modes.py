# SPDX-License-Identifier: GPL-3.0-or-later
"""A `mode` that is described, in place of being named."""

from dataclasses import replace

from ..base.yaml_schema import Entry, path, text
from ..modes.transmitters import Transmitter


def described_mode(entry: Entry) -> Transmitter | None:
    """From the keys of a SatYAML transmitter, or from FILE.yml:LABEL. None for a mode's name."""
    has_keys = entry.node.id == "mapping"
    if not has_keys and not any(suffix in text(entry).lower() for suffix in (".yml", ".yaml")):
        return None
    from ..satellites.satyaml import read_transmitter, transmitter_in

    if has_keys:
        found = read_transmitter(entry)
    else:
        place = str(path(entry))
        with entry.blamed():
            found = transmitter_in(place)
    return replace(found, frequency_hz=None)  # The configuration's own is the one that counts.
