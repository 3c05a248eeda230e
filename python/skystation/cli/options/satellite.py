# SPDX-License-Identifier: GPL-3.0-or-later
"""--transmitters, and the frequencies and modes that --sat brings."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ...base.errors import InputError
from ...base.terminal import note, warn
from ...modes.transmitters import Transmitter, with_distinct_names
from ...reception.channel import Channel
from .config import current_config
from .orbit import OrbitChoice

if TYPE_CHECKING:
    from ...satellites.listing import Listing

MOST_UNNAMED = 8  # satellites that are all listened for, where --sat does not choose

transmitters_option = click.option(
    "--transmitters",
    "transmitter_paths",
    metavar="PATH",
    type=click.Path(path_type=Path),
    multiple=True,
    help="A SatYAML file, or a folder of them, that says what to listen for.",
)


@dataclass(frozen=True)
class Told:
    """The satellites that --transmitters and --sat stand for, as far as they are known."""

    listings: tuple[Listing, ...] = ()
    are_files: bool = False  # named on the command line
    why_none: str = "no satellite is named"

    def transmitters(self, on_hz: float | None = None) -> tuple[Transmitter, ...]:
        groups = (one.on(on_hz) if on_hz else one.transmitters for one in self.listings)
        return with_distinct_names(chain.from_iterable(groups))

    def modes(self, channel: Channel, on_hz: float | None = None) -> Channel:
        """The listed transmitters replace the usual modes. --mode overrules --sat, and adds to
        --transmitters."""
        source = click.get_current_context().get_parameter_source("modes")
        given = () if source == click.core.ParameterSource.DEFAULT else channel.transmitters
        listed = () if given and not self.are_files else self.transmitters(on_hz)
        return replace(channel, transmitters=(*listed, *given) or channel.transmitters)

    def orbit(self, given: OrbitChoice) -> OrbitChoice:
        """A listed satellite is sought in the elements by its number too. If --sat alone names it,
        and it cannot be followed, it is heard without Doppler correction."""
        if len(self.listings) != 1 or not given.is_given:
            return given
        refusals = []
        for wanted in given.wanted, (str(self.listings[0].number),):
            try:
                choice = replace(given, wanted=wanted)
                choice.satellite(), choice.station()
                return choice
            except InputError as error:
                refusals.append(error)
        if given.element_files or given.place:
            raise refusals[0]
        warn(f"no Doppler correction: {refusals[0]}")
        return OrbitChoice()


def told(paths: tuple[Path, ...], orbit: OrbitChoice) -> Told:
    """Also says what in the files cannot be received."""
    if not paths and not orbit.wanted:
        return Told()
    from ...satellites.directory import Directory
    from ...satellites.listing import listed

    directory = Directory(paths or current_config().transmitters, orbit.catalogue)
    try:
        listings = [directory.find(name) for name in orbit.wanted] or directory.described
    except InputError as error:
        if not paths:  # --sat may be meant only for the elements
            return Told(why_none=str(error))
        if len(listings := directory.described) > 1:
            raise
    if len(listings) > MOST_UNNAMED:
        raise InputError(
            f"--transmitters has {len(listings)} satellites; choose with --sat: {listed(listings)}"
        )
    unsupported = "; ".join(one for listing in listings for one in listing.unsupported)
    found = Told(
        tuple(listings),
        bool(paths),
        unsupported or f"{listed(listings)} has no transmitter with a frequency",
    )
    if paths and not found.transmitters():
        if not unsupported:
            raise InputError(found.why_none)
        warn(f"{unsupported}; listening for whatever else is there")
        return found
    for sentence in (one for listing in listings for one in listing.unsupported):
        note(sentence)
    return found
