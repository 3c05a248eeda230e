# SPDX-License-Identifier: GPL-3.0-or-later
"""--transmitters, and the frequencies and modes that --sat brings."""

from dataclasses import replace
from pathlib import Path

import click

from ...errors import InputError
from ...reception.channel import Channel
from ...terminal import note
from .orbit import OrbitChoice

MOST_UNNAMED = 8  # satellites that are all listened for, where --sat does not choose

transmitters_option = click.option(
    "--transmitters",
    "transmitter_paths",
    metavar="PATH",
    type=click.Path(path_type=Path),
    multiple=True,
    help="A SatYAML file, or a folder of them, that says what to listen for.",
)


def told(channel: Channel, paths: tuple[Path, ...], orbit: OrbitChoice) -> Channel:
    """The channel with the transmitters of the files' satellites."""
    from ...satellites.listing import find_listing, listed
    from ...satellites.satyaml import read_listings

    if not paths:
        return channel
    listings = read_listings(paths)
    listings = [find_listing(listings, name, "--transmitters") for name in orbit.wanted] or listings
    if len(listings) > MOST_UNNAMED:
        raise InputError(
            f"--transmitters has {len(listings)} satellites; choose with --sat: {listed(listings)}"
        )
    transmitters = tuple(one for listing in listings for one in listing.transmitters)
    unsupported = [one for listing in listings for one in listing.unsupported]
    if not transmitters:
        raise InputError("\n".join(unsupported))
    for sentence in unsupported:
        note(sentence)
    return replace(channel, transmitters=transmitters)
