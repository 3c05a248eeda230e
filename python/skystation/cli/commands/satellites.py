# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation satellites`."""

from pathlib import Path

import click

from ...base.errors import InputError
from ...base.terminal import emit, note, print_table
from ...base.units import format_hz, format_time
from ...config.mission import SATNOGS_URL
from ...satellites.directory import Directory
from ...satellites.listing import Listing, name_key, search
from ...satellites.satnogs import cache_file
from ..options.common import json_option
from ..options.config import config_option, current_config
from ..options.satellite import transmitters_option


@click.group("satellites")
def command() -> None:
    """Fetch and search the listings of satellites' transmitters."""


@command.command("update")
@click.option("--server", metavar="URL", default=SATNOGS_URL, help="A mirror of SatNOGS DB.")
@json_option
def update(server: str, as_json: bool) -> None:
    """Fetch SatNOGS DB, so that --sat brings a frequency and a mode.

    The listings are Libre Space Foundation's and its contributors', under CC BY-SA 4.0. It does not
    fetch them twice within two hours.
    """
    from ...devices import satnogs

    listings, next_allowed_s = satnogs.update(server)
    count, allowed = listings and len(listings), format_time(round(next_allowed_s))
    if as_json:
        emit({"satellites": count, "file": str(cache_file()), "next_allowed": allowed})
    elif listings is None:
        print(f"left as it is; SatNOGS DB may be asked again at {allowed}")
    else:
        usable = sum(bool(one.transmitters) for one in listings)
        print(f"{count} satellites, {usable} with a mode that skystation has, in {cache_file()}")


@command.command("list")
@click.argument("words", metavar="[NAME|NUMBER|MODE]...", nargs=-1)
@transmitters_option
@config_option
@json_option
def list_transmitters(
    words: tuple[str, ...], transmitter_paths: tuple[Path, ...], as_json: bool
) -> None:
    """Show the known transmitters, or those that a word fits."""
    known = Directory(transmitter_paths or current_config().transmitters).all()
    if not known:
        raise InputError(
            "no satellites; run `skystation satellites update`, or give --transmitters"
        )
    found = (
        dict.fromkeys(one for word in words for one in _fitting(known, word)) if words else known
    )
    rows = []
    for listing in sorted(found, key=lambda one: name_key(one.name)):
        if as_json:
            emit(_as_json(listing))
        who = listing.name, str(listing.number or "")
        for one in listing.transmitters:
            rows.append((*who, format_hz(one.frequency_hz) if one.frequency_hz else "", one.name))
        if listing.unsupported and not listing.transmitters:
            rows.append((*who, "", "none that skystation has"))
        for sentence in listing.unsupported if words and not as_json else ():
            note(f"{listing.name}: {sentence}")
    if not rows:
        note(f"no transmitter fits {' or '.join(words)}" if words else "no transmitters")
    elif not as_json:
        print_table(("satellite", "number", "frequency", "mode"), rows)


def _fitting(known: list[Listing], word: str) -> list[Listing]:
    def sends(listing: Listing) -> bool:
        return any(
            word.lower() in (one.name, one.modulation, *one.name.split("-", 1))
            for one in listing.transmitters
        )

    return search(known, word) + list(filter(sends, known))


def _as_json(listing: Listing) -> dict[str, object]:
    return {
        "name": listing.name,
        "number": listing.number,
        "other_names": listing.other_names,
        "transmitters": [
            {"freq_hz": one.frequency_hz, "mode": one.name} for one in listing.transmitters
        ],
        "unsupported": listing.unsupported,
        "source": listing.source,
    }
