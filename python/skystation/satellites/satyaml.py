# SPDX-License-Identifier: GPL-3.0-or-later
"""gr-satellites' SatYAML files, which may also have the keys of our own framings."""

import logging
import re
from collections.abc import Iterable
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path

from ..base.errors import InputError
from ..base.text import printable
from ..base.units import parse_hz
from ..base.yaml_schema import Entry, number, read_yaml, several, text, value
from ..modes import framings
from ..modes.transmitters import (
    MAX_BAUD,
    MIN_BAUD,
    Transmitter,
    parse_mode,
    transmitter_for,
    with_distinct_names,
)
from .listing import Listing, name_key
from .transports import CONTENTS, TRANSPORTS

log = logging.getLogger(__name__)

MAX_FILES = 5000  # gr-satellites has some 400
MAX_TRANSMITTERS = 64  # of one satellite; gr-satellites has up to 20
_PLACE = re.compile(r"(.+?\.ya?ml)(?::(.*))?", re.IGNORECASE)

# Our modulation, and the line code that stands for the rest of the name.
_MODULATIONS = {
    "FSK": ("fsk", ""),
    "FSK subaudio": ("fsk", ""),
    "AFSK": ("afsk", ""),
    "BPSK": ("bpsk", ""),
    "DBPSK": ("bpsk", "NRZI"),
    "BPSK Manchester": ("bpsk", "Manchester"),
    "DBPSK Manchester": ("bpsk", "differential Manchester"),
    "QPSK": ("qpsk", ""),
    "OQPSK": ("oqpsk", ""),
    "HF": ("hf", ""),
}
_SIGNAL_KEYS = (
    *("frequency", "modulation", "baudrate", "framing", "deviation", "af_carrier", "fm_deviation"),
    *("data", "transports", "additional_data", "contents"),
)
_FRAMING_KEYS = (
    *("sync", "preamble", "gap_bytes", "line_code", "frame_size", "padding", "header_bytes"),
    *("length_at", "length_bytes", "length_order", "length_extra", "scrambler", "bit_order"),
    *("crc", "crc_order", "crc_from", "crc_polynomial", "crc_initial", "crc_final_xor"),
    *("reed_solomon", "rs_basis", "rs_parity", "rs_interleaving", "convolutional", "precoding"),
    *("scrambler_polynomial", "scrambler_seed", "scrambler_order", "scrambler_sequence"),
    *("scrambler_from", "crc_width", "crc_reflected", "rs_first_root"),
    *("callsign", "trailer", "coding", "spacecraft_id", "virtual_channel", "map_id", "fecf"),
)


class _Unsupported(InputError):
    """Valid SatYAML that we cannot receive."""


def read_listings(paths: Iterable[Path]) -> list[Listing]:
    """The satellites in files and folders. A faulty file in a folder is skipped with a warning."""
    listings = []
    for path in paths:
        if not path.is_dir():
            listings.append(read_listing(path))
            continue
        files = sorted(one for one in path.glob("[!.]*") if one.suffix.lower() in (".yml", ".yaml"))
        if not 0 < len(files) <= MAX_FILES:
            raise InputError(f"{path}: has {len(files)} .yml files; it may have 1 to {MAX_FILES}")
        for file in files:
            try:
                listings.append(read_listing(file))
            except InputError as error:
                if len(files) == 1:
                    raise
                log.warning("%s; the file is skipped", error)
    return listings


def read_listing(file: Path) -> Listing:
    keys, senders = _read(file)
    transmitters, unsupported = [], []
    for entry in senders.values():
        try:
            transmitters.append(read_transmitter(entry, keys))
        except _Unsupported as error:
            unsupported.append(str(error))
    return Listing(
        text(keys["name"]) if "name" in keys else file.stem,
        int(number(0, 999_999_999)(keys["norad"])) if "norad" in keys else None,
        several(text)(keys["alternative_names"]) if "alternative_names" in keys else (),
        with_distinct_names(transmitters),
        tuple(unsupported),
        source=str(file),
    )


def find_transmitter(file: Path, label: str = "", takes_first: bool = False) -> Transmitter:
    """The one with this label, in any letter case. A file's only transmitter needs none."""
    keys, senders = _read(file)
    labels = ", ".join(printable(one[:60]) for one in senders)
    chosen = [one for one in senders if not label or name_key(one) == name_key(label)]
    if not chosen:
        raise InputError(f"{file}: has no transmitter {label[:60]!r}; it has {labels}")
    if len(chosen) > 1 and not takes_first:
        raise InputError(f"{file}: has the transmitters {labels}; choose one as {file}:LABEL")
    if len(chosen) > 1:
        log.warning("%s: the first of %s is used; choose another as %s:LABEL", file, labels, file)
    return read_transmitter(senders[chosen[0]], keys)


def transmitter_in(place: str, takes_first: bool = False) -> Transmitter:
    """`place` is FILE or FILE:LABEL."""
    found = _PLACE.fullmatch(place)
    file, label = (found[1], found[2] or "") if found else (place, "")
    return find_transmitter(Path(file).expanduser(), label, takes_first)


def named_or_described(mode: str | Transmitter) -> Transmitter:
    """What a mode's name stands for, or FILE.yml, or FILE.yml:LABEL."""
    is_place = isinstance(mode, str) and _PLACE.fullmatch(mode)
    return transmitter_in(str(mode)) if is_place else parse_mode(mode)


def describe(transmitter: Transmitter) -> dict[str, object]:
    """The keys of a SatYAML transmitter that stand for this one, but for its frequency."""
    framing = transmitter.framing
    name = framing.name or ("g3ruh" if framing.scrambled else "plain")
    names, usual = framings.catalogue().get(name, ([], {}))
    options = dict(framing.options)
    ours = transmitter.modulation, "" if "line_code" in usual else options.get("line_code", "")
    modulation = next((key for key, meaning in _MODULATIONS.items() if meaning == ours), None)
    if modulation and ours[1]:
        del options["line_code"]
    baud = transmitter.baud / (framing.symbols_per_bit if modulation else 1)
    signal = {"deviation": transmitter.deviation_hz, "af_carrier": transmitter.af_carrier_hz}
    return {
        "modulation": modulation or transmitter.modulation.upper(),
        "baudrate": int(baud) if baud == int(baud) else round(baud, 2),
        **{key: round(hz) for key, hz in signal.items() if hz},
        "framing": names[0] if names else name,
        **{
            key.replace("_", " ").replace("rs ", "RS "): int(given)
            if given.isdigit() and key.endswith(("size", "interleaving"))
            else given
            for key, given in options.items()
        },
    }


def _read(file: Path) -> tuple[dict[str, Entry], dict[str, Entry]]:
    """The file's keys, and its transmitters by their labels."""
    if not (top := read_yaml(file)):
        raise InputError(f"{file}: is empty; it should have a satellite's name and transmitters")
    keys = _keys(top)
    senders = _labelled(_required(top, keys, "transmitters"))
    if not 0 < len(senders) <= MAX_TRANSMITTERS:
        raise keys["transmitters"].error(f"give from 1 to {MAX_TRANSMITTERS}")
    return keys, senders


def _labelled(entry: Entry) -> dict[str, Entry]:
    if entry.node.id != "mapping":
        raise entry.error("expected `key: value` lines here; check the indentation")
    children = {}
    for key, node in entry.node.value:
        label = text(Entry(key, entry.file, entry.key))
        children[label] = Entry(node, entry.file, f"{entry.key}.{label[:60]}".lstrip("."))
    return children


def _keys(entry: Entry) -> dict[str, Entry]:
    keys: dict[str, Entry] = {}
    for label, child in _labelled(entry).items():
        if (
            not child.is_empty
            and keys.setdefault(re.sub(r"[-\s]+", "_", label.lower()), child) != child
        ):
            raise child.error("is given twice; keep one")
    return keys


def _required(entry: Entry, keys: dict[str, Entry], key: str) -> Entry:
    if key not in keys:
        raise entry.error(f"{key} is missing")
    return keys[key]


def read_transmitter(entry: Entry, top: dict[str, Entry] | None = None) -> Transmitter:
    """From one transmitter's keys. `top` has those of its file, among which are the transports."""
    one = _signal_and_framing(entry)
    return replace(one, contents=_contents(entry, top or {}) or one.contents)


def _signal_and_framing(entry: Entry) -> Transmitter:
    keys = _keys(entry)
    for key in keys.keys() - {*_SIGNAL_KEYS, *_FRAMING_KEYS}:
        near = get_close_matches(key, (*_SIGNAL_KEYS, *_FRAMING_KEYS))
        raise keys[key].error("unknown key" + (f"; did you mean {near[0]}?" if near else ""))
    written = _required(entry, keys, "modulation")
    modulation = _one_of(_MODULATIONS, written, "modulation")
    ours, line_code = _MODULATIONS[modulation]
    limit_hz = number(-MAX_BAUD, MAX_BAUD)
    deviation_hz, af_carrier_hz, fm_deviation_hz = (
        limit_hz(keys[key]) if key in keys else None
        for key in ("deviation", "af_carrier", "fm_deviation")
    )
    if ours == "afsk" and (deviation_hz is None) != (af_carrier_hz is None):
        raise entry.error(f"{'deviation' if af_carrier_hz else 'af_carrier'} is missing")
    if ours == "fsk" and deviation_hz and deviation_hz < 0:
        deviation_hz, line_code = -deviation_hz, "inverted"
    framing = _framing(entry, keys, line_code)
    baud = number(MIN_BAUD, MAX_BAUD)(_required(entry, keys, "baudrate"))
    return replace(
        transmitter_for(ours, baud * (2 if "Manchester" in modulation else 1), framing),
        frequency_hz=value(parse_hz)(keys["frequency"]) if "frequency" in keys else None,
        deviation_hz=deviation_hz,
        af_carrier_hz=af_carrier_hz,
        fm_deviation_hz=fm_deviation_hz,
        is_subaudio=modulation == "FSK subaudio",
    )


def _one_of(names: Iterable[str], entry: Entry, what: str) -> str:
    by_key = {name_key(name): name for name in names}
    if (key := name_key(text(entry))) in by_key:
        return by_key[key]
    near = get_close_matches(key, by_key, cutoff=0.8)
    hint = f"; did you mean {by_key[near[0]]}?" if near else ""
    raise _Unsupported(entry.error(f"skystation has no {what} {text(entry)[:40]!r}{hint}"))


def _framing(entry: Entry, keys: dict[str, Entry], line_code: str) -> framings.Framing:
    ours = {
        other: name
        for name, (others, _) in framings.catalogue().items()
        for other in (name, *others)
    }
    ours[framings.AUTO] = framings.AUTO
    name = ours[_one_of(ours, _required(entry, keys, "framing"), "framing")]
    options = {key: text(keys[key]) for key in _FRAMING_KEYS if key in keys}
    usual = framings.catalogue().get(name, ([], {}))[1]
    if line_code not in ("", usual.get("line_code")) and name != framings.AUTO:
        if usual.get("layout") not in ("HDLC", "FX.25"):
            given = options.get("line_code", usual.get("line_code", ""))
            options["line_code"] = f"{given} {line_code}".strip()
        elif line_code != "inverted":
            raise _Unsupported(
                keys["modulation"].error("skystation has no AX.25 in this modulation")
            )
    try:
        return framings.described(name, options)
    except InputError as error:
        key, _, why = str(error).partition(": ")
        raise (keys[key].error(why) if key in keys else entry.error(f"{key} {why}")) from None


def _contents(entry: Entry, top: dict[str, Entry]) -> str | None:
    """What the frames hold, if the file says."""
    keys = _keys(entry)
    if "contents" in keys:
        if (contents := name_key(text(keys["contents"]))) not in CONTENTS:
            raise keys["contents"].error(f"is not one of {', '.join(CONTENTS)}")
        return contents
    for label in several(text)(keys["transports"]) if "transports" in keys else ():
        transports = _labelled(top["transports"]) if "transports" in top else {}
        if label not in transports:
            raise keys["transports"].error(f"{label[:40]!r} is not under the file's transports")
        given = _keys(transports[label])
        protocol = _required(transports[label], given, "protocol")
        channels = (
            several(number(0, 7))(given["virtual_channels"]) if "virtual_channels" in given else ()
        )
        digits = "".join(str(int(one)) for one in channels)
        try:
            return _one_of(TRANSPORTS, protocol, "transport") + f":{digits}" * bool(digits)
        except _Unsupported as error:
            log.warning("%s, so its frames are not unpacked", error)
    return None
