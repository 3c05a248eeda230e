# SPDX-License-Identifier: GPL-3.0-or-later
"""SatNOGS DB's listings, as `skystation satellites update` keeps them."""

import json
import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..base.errors import InputError
from ..base.files import user_folder
from ..base.text import read_text
from ..base.units import format_hz
from ..modes.framings import AUTO, described
from ..modes.transmitters import MAX_BAUD, MIN_BAUD, Transmitter, parse_mode, transmitter_for
from .listing import Listing

SOURCE = "SatNOGS DB"
FORMAT_VERSION = 1

# By the first word of a mode. The listings seldom name the framing, so that is always sought.
_MODULATIONS = {"fsk": "fsk", "gfsk": "fsk", "msk": "fsk", "gmsk": "fsk", "afsk": "afsk"}
_MODULATIONS |= {"bpsk": "bpsk", "dbpsk": "bpsk", "qpsk": "qpsk", "oqpsk": "oqpsk"}
_LORA_BANDWIDTH = re.compile(r"\b(?:bw|bandwidth)[ :=]*(62\.5|125|250|500)(?![\d/])", re.IGNORECASE)


def cache_file() -> Path:
    return user_folder("cache") / "satellites" / "satnogs.json"


def cache_text(satellites: object, transmitters: object) -> str:
    """The cache's content for the server's two replies."""
    return json.dumps(
        {"version": FORMAT_VERSION, "satellites": satellites, "transmitters": transmitters}
    )


def cached_listings() -> list[Listing]:
    """None, before the first update."""
    if not (file := cache_file()).exists():
        return []
    try:
        content = json.loads(read_text(file))
        return parse_listings(content["satellites"], content["transmitters"])
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(
            f"{file}: is damaged; delete it, and run `skystation satellites update`"
        ) from error


def parse_listings(satellites: object, transmitters: object) -> list[Listing]:
    """Entries that make no sense are left out."""
    by_satellite = defaultdict(list)
    for entry in _entries(transmitters, "transmitters", "downlink_low"):
        if entry.get("alive", True) and entry.get("status", "active") == "active":
            by_satellite[str(entry.get("sat_id"))].append(entry)
    return parse_satellites(satellites, by_satellite)


def parse_satellites(
    satellites: object, transmitters: Mapping[str, list[dict[str, Any]]] | None = None
) -> list[Listing]:
    """`transmitters` has the server's entries for each `sat_id`."""
    return [
        _listing(entry, (transmitters or {}).get(str(entry.get("sat_id")), []))
        for entry in _entries(satellites, "satellites", "name")
        if isinstance(entry["name"], str)
    ]


def _entries(reply: object, what: str, key: str) -> list[dict[str, Any]]:
    entries = (
        [one for one in reply if isinstance(one, dict) and key in one]
        if isinstance(reply, list)
        else []
    )
    if not entries:
        raise InputError(f"the reply is not a list of {what}")
    return entries


def _number(entry: dict[str, Any], *keys: str) -> float | None:
    """The first of these that is a sensible one."""
    values = (entry.get(key) for key in keys)
    return next((one for one in values if isinstance(one, int | float) and 0 < one < 1e12), None)


def _listing(satellite: dict[str, Any], entries: list[dict[str, Any]]) -> Listing:
    transmitters, unsupported = [], []
    for entry in entries:
        if not (frequency_hz := _number(entry, "downlink_drifted", "downlink_low")):
            continue
        if found := _transmitter(entry):
            transmitters.append(replace(found, frequency_hz=float(frequency_hz)))
        else:
            mode = str(entry.get("mode") or "an unknown mode")[:40]
            unsupported.append(
                f"{mode} on {format_hz(frequency_hz)} is not a mode that skystation has"
            )
    number, telemetries = (
        _number(satellite, "norad_follow_id", "norad_cat_id"),
        satellite.get("telemetries"),
    )
    decoders = (
        [one.get("decoder") for one in telemetries if isinstance(one, dict)]
        if isinstance(telemetries, list)
        else []
    )
    return Listing(
        satellite["name"].strip(),
        int(number) if number else None,
        tuple(
            filter(None, map(str.strip, re.split(r"[,\r\n]", str(satellite.get("names") or ""))))
        ),
        tuple(dict.fromkeys(transmitters)),
        tuple(unsupported),
        tuple(one for one in decoders if one and isinstance(one, str)),
        SOURCE,
        int(_number(satellite, "norad_cat_id") or 0) or None,
    )


def _transmitter(entry: dict[str, Any]) -> Transmitter | None:
    word = str(entry.get("mode")).lower().split(" ")[0]
    if word == "duv":  # Fox's data under the voice
        return parse_mode("fsk200-fox-duv")
    if word == "lora":
        return _lora(entry)
    modulation = _MODULATIONS.get(word)
    baud = _number(entry, "baud") or 0
    if not modulation or not MIN_BAUD <= baud <= MAX_BAUD:
        return None
    return transmitter_for(modulation, float(baud), described(AUTO))


def _lora(entry: dict[str, Any]) -> Transmitter:
    """The listings have no field for LoRa's settings, and satellites change their spreading
    factors. So only a bandwidth is taken, and only where the description labels one as such."""
    named = set(_LORA_BANDWIDTH.findall(str(entry.get("description"))[:500]))
    return parse_mode(f"lora{float(named.pop()) * 1000:.0f}" if len(named) == 1 else "lora")
