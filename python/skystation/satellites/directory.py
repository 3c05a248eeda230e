# SPDX-License-Identifier: GPL-3.0-or-later
"""Looking a satellite up: in the user's SatYAML files, and then in SatNOGS DB's listings."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

from ..base.errors import InputError
from .listing import Listing, find_listing, search
from .satnogs import SOURCE, cached_listings
from .satyaml import read_listings


class Directory:
    def __init__(self, paths: Sequence[Path] = ()) -> None:
        self.described = read_listings(paths)

    @cached_property
    def cached(self) -> list[Listing]:
        return cached_listings()

    def all(self) -> list[Listing]:
        """A file's satellite hides the listing of the same number."""
        numbers = {one.number for one in self.described} - {None}
        return [*self.described, *(one for one in self.cached if one.number not in numbers)]

    def downlinks_hz(self) -> dict[int, list[float]]:
        """By catalogue number."""
        return {
            listing.number: [one.frequency_hz for one in listing.transmitters if one.frequency_hz]
            for listing in self.all()
            if listing.number
        }

    def find(self, wanted: str) -> Listing:
        """By name, part of a name, or number."""
        if search(self.described, wanted) or (self.described and not search(self.cached, wanted)):
            return find_listing(self.described, wanted, "the SatYAML files")
        if not self.cached:
            raise InputError(
                f"the transmitters of {wanted[:40]!r} are not known; run `skystation satellites "
                "update`, or describe them in a SatYAML file"
            )
        found = find_listing(self.cached, wanted, SOURCE)
        return next(
            (one for one in self.described if one.number and one.number == found.number), found
        )
