# SPDX-License-Identifier: GPL-3.0-or-later
"""Orbit mean-elements messages (OMM) as JSON, CSV, XML or KVN, and TLEs wrapped in those."""

import csv
import io
import json
import re
from collections.abc import Callable, Iterator, Mapping
from datetime import UTC, datetime, timedelta
from typing import Any

from ..base.errors import InputError
from ..base.units import parse_decimal, parse_time
from .elements import ElementSet, check_theory
from .markup import parse_xml
from .tle import parse_number, parse_tle

Record = dict[str, str]
Reader = Callable[[str], Iterator[Record]]

_REQUIRED = {
    "MEAN_MOTION": "mean_motion_rev_day",
    "ECCENTRICITY": "eccentricity",
    "INCLINATION": "inclination_deg",
    "RA_OF_ASC_NODE": "ascending_node_deg",
    "ARG_OF_PERICENTER": "perigee_argument_deg",
    "MEAN_ANOMALY": "mean_anomaly_deg",
    "BSTAR": "bstar",
}
_OPTIONAL = {"MEAN_MOTION_DOT": "mean_motion_dot", "MEAN_MOTION_DDOT": "mean_motion_ddot"}
_COUNTS = {"ELEMENT_SET_NO": "set_number", "REV_AT_EPOCH": "revolution"}
_CONVENTIONS = {
    "CENTER_NAME": ("EARTH",),
    "REF_FRAME": ("TEME",),
    "TIME_SYSTEM": ("UTC",),
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "SDP4", "TLE"),
}
_FAULT = "fault"  # no key of a file is in lower case
_MISALIGNED = "the row has more or fewer cells than the heading; quote any decimal commas"
_HEADER = re.compile(r"^.{0,2000}?MEAN[_ ]MOTION.*", re.I | re.M)


def omm_reader(text: str) -> Reader | None:
    """The reader for the text's kind of OMM, or None if it is not one."""
    head = text[:20_000].lstrip()
    if re.match(r'\[\s*[{\]]|\{\s*["}]', head):
        return _json_records
    if head.startswith("<") and re.search(r"<(\w+:)?(omm|ndm)\b", head, re.I):
        return _xml_records
    if re.search(r"^[ \t]*(CCSDS_OMM_VERS|MEAN_MOTION|TLE1)[ \t]*=", head, re.I | re.M):
        return _kvn_records
    return _csv_records if _HEADER.search(head) else None


def parse_omm(text: str, reader: Reader) -> Iterator[ElementSet | InputError]:
    """Each set in the text, or what is wrong with it."""
    for count, record in enumerate(reader(text), 1):
        if "TLE1" in record:  # SatNOGS wraps plain TLEs in JSON, and Gpredict in `key=value` lines
            name = record.get("TLE0") or record.get("NAME", "")
            yield from parse_tle(f"{name}\n{record['TLE1']}\n{record.get('TLE2', '')}")
            continue
        try:
            yield _element_set(record)
        except InputError as error:
            name = record.get("OBJECT_NAME", "")
            yield InputError(f"set {count}{f' ({name[:40]})' if name else ''}: {error}")


def _element_set(record: Record) -> ElementSet:
    if _FAULT in record:
        raise InputError(record[_FAULT])
    if missing := [key for key in ("NORAD_CAT_ID", "EPOCH", *_REQUIRED) if not record.get(key)]:
        raise InputError(f"no {', '.join(missing)}")
    for key, allowed in _CONVENTIONS.items():
        if record.get(key) and record[key].upper() not in allowed:
            raise InputError(f"{key} is {record[key][:40]}, but only {allowed[0]} can be used")
    check_theory(record.get("EPHEMERIS_TYPE", ""))
    number = parse_number(record["NORAD_CAT_ID"])
    values: dict[str, Any] = {
        field: parse_decimal(record.get(key) or "0", key)
        for key, field in (_REQUIRED | _OPTIONAL).items()
    }
    return ElementSet(
        number=_count(record, "NORAD_CAT_ID") if number is None else number,
        epoch_s=_epoch_s(record["EPOCH"]),
        name=" ".join(record.get("OBJECT_NAME", "").split()),
        designator=record.get("OBJECT_ID", "").upper(),
        classification=record.get("CLASSIFICATION_TYPE", "").upper() or "U",
        **values | {field: _count(record, key) for key, field in _COUNTS.items()},
    )


def _count(record: Record, key: str) -> int:
    digits = re.sub(r"[,.'\s](?=\d{3}(?!\d))", "", record.get(key) or "0")  # thousands
    if not (value := parse_decimal(digits, key)).is_integer():
        raise InputError(f"{key} is {record[key]}, which is not a whole number")
    return int(value)


def _epoch_s(text: str) -> float:
    if by_day := re.fullmatch(r"([12]\d{3})-([0-3]\d\d)([T ].+)", text, re.I):
        day = datetime(int(by_day[1]), 1, 1, tzinfo=UTC) + timedelta(int(by_day[2]) - 1)
        text = f"{day:%F}{by_day[3]}"
    if not re.search(r"\d:\d\d:\d\d", text):
        raise InputError(f"EPOCH {text[:40]!r} has no seconds; write it like 2026-03-01T12:00:00.5")
    return parse_time(re.sub(r"^(\d{4})/(\d\d)/", r"\1-\2-", text)).timestamp()


def _record(fields: Mapping[str, object]) -> Record:
    return {
        "_".join(key.upper().split()): str(value).strip()
        for key, value in fields.items()
        if value is not None
    }


def _json_records(text: str) -> Iterator[Record]:
    """An array, one object, or several of either in a row."""
    decoder, start, at = json.JSONDecoder(parse_int=str, parse_float=str), re.compile(r"\S"), 0
    while more := start.search(text, at):
        try:
            value, at = decoder.raw_decode(text, more.start())
        except (ValueError, RecursionError) as error:
            raise InputError(f"damaged or cut-short JSON: {error}") from None
        for item in value if isinstance(value, list) else [value]:
            yield _record(item) if isinstance(item, dict) else {}


def _xml_records(text: str) -> Iterator[Record]:
    for segment in parse_xml(text).iter("segment"):
        yield _record({element.tag: element.text for element in segment.iter()})


def _kvn_records(text: str) -> Iterator[Record]:
    fields: Record = {}
    for line in text.split("\n"):
        key, equals, value = (part.strip() for part in line.partition("="))
        if not equals or not re.fullmatch(r"\w+", key := key.upper()):
            continue
        if key in fields:
            yield fields
            fields = {}
        has_unit = key != "OBJECT_NAME" and value.endswith("]")
        fields[key] = value.partition("[")[0].strip() if has_unit else value
    yield fields


def _csv_records(text: str) -> Iterator[Record]:
    header = _HEADER.search(text.lstrip())
    assert header
    delimiter = max(",;\t|", key=header[0].count)
    table = io.StringIO(text.lstrip()[header.start() :])
    rows = csv.reader(table, delimiter=delimiter, skipinitialspace=True)
    try:
        keys = next(rows)
        for row in rows:
            if any(map(str.strip, row[1:])) and row != keys:
                # A stray delimiter would put every later value under the wrong key.
                is_aligned = len(row) >= len(keys) and not any(row[len(keys) :])
                yield (
                    _record(dict(zip(keys, row, strict=False)))
                    if is_aligned
                    else {_FAULT: _MISALIGNED}
                )
    except csv.Error as error:
        raise InputError(f"damaged CSV: {error}") from None
