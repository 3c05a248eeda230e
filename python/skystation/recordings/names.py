# SPDX-License-Identifier: GPL-3.0-or-later
"""Rate, frequency and time, as recording programs write them into a file's name.

A name counts only if the whole of it fits a pattern. Read in part, Universal Radio Hacker's
437_425MHz would be 425 MHz.
"""

import re
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Literal

from .model import Hints

_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_CLOSING_S = 60  # from a recording's last sample to the closing of its file

_DECIMAL = r"\d{1,12}(?:[.,]\d{1,9})?"
_FIELDS = {
    "Y": r"(?P<year>\d{4})",
    "y": r"(?P<year>\d\d)",
    "m": r"(?P<month>\d\d)",
    "b": r"(?P<month>[a-z]{3})",
    "d": r"(?P<day>\d\d)",
    "H": r"(?P<hour>\d\d)",
    "M": r"(?P<minute>\d\d)",
    "S": r"(?P<second>\d\d)",
    "f": r"(?P<fraction>\d{3})",
    "F": rf"(?P<centre>{_DECIMAL} ?[kmg]?)",
    "R": rf"(?P<rate>{_DECIMAL} ?[km]?)",
    "W": r"[a-z][a-z\d]*",  # a word, which no figure that follows it can belong to
}
_ENDING = r"(?: \(\d+\))?(?:\.[a-z][a-z\d_-]*)*"  # a second copy's number, and the suffixes

# Where no zone is written, a program keeps UTC, or local time, or either as it is set. A name that
# a person gave is presumed to be in UTC.
Clock = Literal["utc", "local", "either", "presumed"]


@dataclass(frozen=True)
class _Convention:
    """`pattern` is a regular expression in lower case, with % before each of the fields."""

    pattern: str
    clock: Clock = "utc"
    is_iq: bool | None = None
    sample_format: str | None = None

    def match(self, file_name: str) -> re.Match[str] | None:
        pattern = re.sub("%(.)", lambda field: _FIELDS[field[1]], self.pattern)
        return re.fullmatch(pattern + _ENDING, file_name.lower())


_ANY_TIME = (
    r"%Y[-_.]?%m[-_.]?%d(?:(?P<iso>t)|[-_ ])%H[-_:.]?%M[-_:.]?%S(?:[.,](?P<fraction>\d{1,9}))?"
    # Only ISO 8601's own T or colon tells a western zone from a serial number.
    r"(?P<zone>z|[-_ ]?(?:utc|gmt)|(?:\+|(?(iso)-|-(?=\d\d:)))(?:0\d|1[0-4]):?(?:00|30|45))?"
)
_WORDS, _NEXT = r"(?:%W(?:[-_ .]|(?=\.)))*?", r"(?:[-_ ]|(?=\.| \()|$)"
_SKYROOF = r"%Y-%m-%d_%H_%M_%S(?:_(?!\d[\d.,]* ?[kmg]?(?:hz|sps)).+?)?"
_RF_ANALYZER = r"%Y-?%m-?%d-%H-?%M-?%S_(?:.+_)?{}_%Fhz_%Rsps"
_URH_FIGURE = r"\d{1,12}(?:_\d{1,9})?[kmg]?"

_CONVENTIONS = {
    "GQRX's IQ": _Convention(r"gqrx_%Y%m%d_%H%M%S_%F_%R_fc", sample_format="cf32"),
    "GQRX's audio": _Convention(r"gqrx_%Y%m%d_%H%M%S_%F"),
    "SDR++": _Convention(r"%W_%Fhz_%H-%M-%S_%d-%m-%Y(?P<zone>_utc)?", "either"),
    "SDR Console": _Convention(r"%d-%b-%Y %H%M%S\.%f %Fhz(?: \d{3})?", "either"),
    "SDRangel": _Convention(r".+\.%Y-%m-%dt%H_%M_%S_%f"),
    "SatDump": _Convention(r"%Y-%m-%d_%H-%M-%S(?:-%f)?_(?P<rate>\d{1,11})sps_%Fhz", is_iq=True),
    "SatNOGS's audio": _Convention(r"satnogs_\d+_%Y-%m-%dt%H-%M-%S"),
    "SatNOGS's IQ": _Convention(r"iq_\d+_%R(?=\.raw)", sample_format="cs16"),
    "SkyRoof's IQ": _Convention(_SKYROOF + r"\.iq\.wav", "local", is_iq=True),
    "SkyRoof's audio": _Convention(_SKYROOF + r"\.(?:wav|mp3)", "local"),
    "RF Analyzer's RTL-SDR": _Convention(_RF_ANALYZER.format("rtlsdr"), "local", True, "cu8"),
    "RF Analyzer's HackRF": _Convention(_RF_ANALYZER.format("hackrf"), "local", True, "cs8"),
    "Universal Radio Hacker": _Convention(
        rf"[a-z][a-z\d -]*-%Y%m%d_%H%M%S-(?P<centre>{_URH_FIGURE})hz-(?P<rate>{_URH_FIGURE})sps"
        rf"(?:-{_URH_FIGURE}hz)?",
        "local",
    ),
    "KiwiSDR": _Convention(r"%Y%m%dt%H%M%Sz_(?P<centre>\d{1,12})_(?:.+_)?(?:iq|[a-z]{2,4})"),
    "rtl_433": _Convention(rf"%W_(?P<centre>{_DECIMAL}m)_(?P<rate>{_DECIMAL}k)"),
    "WSJT-X": _Convention(r"%y%m%d_%H%M%S?"),
    # SDR#, HDSDR and SDRuno write these too: words, a time, and figures that have their units.
    "frequency first": _Convention(
        rf"{_WORDS}(?:{_ANY_TIME}{_NEXT})?{_WORDS}(?:%Fhz{_NEXT})?(?:%Rsps{_NEXT})?{_WORDS}",
        "presumed",
    ),
    "rate first": _Convention(
        rf"{_WORDS}(?:{_ANY_TIME}{_NEXT})?{_WORDS}%Rsps{_NEXT}%Fhz{_NEXT}{_WORDS}", "presumed"
    ),
}


def hints_from_name(file_name: str) -> Hints:
    """What the name says, if all of it can be read."""
    return _read(file_name)[0]


def start_in_assumed_zone(file_name: str, began_s: float | None) -> tuple[datetime, str] | None:
    """The start and the zone that was assumed for it, if the name leaves that open.

    `began_s` is the start by the file's own date and length, which may show that it is UTC.
    """
    hints, clock = _read(file_name)
    if not hints.start or clock == "utc":
        return None
    if clock == "presumed":
        return hints.start, "UTC"
    local = hints.start.astimezone()
    as_utc = local.replace(tzinfo=UTC)
    if clock == "either" and began_s and abs(as_utc.timestamp() - began_s) < _CLOSING_S:
        return as_utc, "UTC"
    return hints.start, f"this computer's local time ({local.tzname()})"


def _read(file_name: str) -> tuple[Hints, Clock]:
    # Compiling the patterns takes as long as decoding a short file, and each needs a figure.
    has_figures = any(map(str.isdecimal, file_name))
    for convention in _CONVENTIONS.values() if has_figures else ():
        if not (match := convention.match(file_name)):
            continue
        fields = {name: text for name, text in match.groupdict().items() if text}
        clock = "utc" if "zone" in fields else convention.clock
        try:
            start = _start(fields, clock) if "year" in fields else None
        except ValueError:
            continue  # The digits only look like a date.
        rate_hz, centre_hz = (_hz(fields.get(name)) for name in ("rate", "centre"))
        # In a name like "beacon_48kHz.wav" the figure is more likely a rate or a bandwidth.
        if centre_hz and centre_hz < 1e6 and not (start or rate_hz):
            centre_hz = None
        return Hints(rate_hz, centre_hz, start, convention.is_iq, convention.sample_format), clock
    return Hints(), "utc"


def _hz(written: str | None) -> float | None:
    if written is None:
        return None
    digits = written.rstrip("kmg")
    return round(float(re.sub("[,_]", ".", digits)) * _PREFIXES[written[len(digits) :]], 6)


def _start(fields: dict[str, str], clock: Clock) -> datetime:
    year, month = fields["year"], fields["month"]
    year = year if len(year) == 4 else f"20{year}"
    month = month if month.isdigit() else f"{_MONTHS.index(month) + 1:02}"
    if not "1970" <= year < "2200":
        raise ValueError(year)
    zone = fields.get("zone", "" if clock in ("local", "either") else "Z")
    zone = "Z" if zone[-1:].isalpha() else zone
    time = "{hour}:{minute}:{second}.{fraction}".format_map(
        {"second": "00", "fraction": 0} | fields
    )
    return datetime.fromisoformat(f"{year}-{month}-{fields['day']}T{time}{zone}").astimezone(UTC)
