# SPDX-License-Identifier: GPL-3.0-or-later
"""Looking a satellite up: in the user's SatYAML files, and then in SatNOGS DB's listings."""

from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path

from ..base.errors import InputError
from ..orbit import Satellite, find_satellite, load_satellites
from .listing import Listing, by_number, find_listing, listed, search
from .satnogs import SOURCE, cached_listings
from .satyaml import read_listings

_TEMPORARY_NUMBERS = range(98_000, 100_000)  # SatNOGS DB's, until a satellite has been identified


class Directory:
    """`catalogue` gives the element sets, whose names often differ from the listings'."""

    def __init__(
        self,
        paths: Sequence[Path] = (),
        catalogue: Callable[[], Sequence[Satellite]] = load_satellites,
    ) -> None:
        self.described, self._catalogue = read_listings(paths), catalogue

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
        """By name, part of a name, or number. What the elements know goes by its number."""
        if search(self.described, wanted):
            return find_listing(self.described, wanted, "the SatYAML files")
        if found := self._by_elements(wanted):
            return found
        if self.described and not search(self.cached, wanted):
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

    def _by_elements(self, wanted: str) -> Listing | None:
        if not (listings := self.all()):
            return None
        try:
            satellite = find_satellite(self._catalogue(), wanted)
        except (InputError, OSError):
            return None
        found = by_number(listings, satellite.number, wanted, satellite.name)
        found = [one for one in found if one.transmitters] or found
        if len(found) > 1:
            raise InputError(
                f"{SOURCE} lists {listed(found)} under the number of {satellite}; give one's name"
            )
        namesakes = [] if found else search(self.cached, wanted)
        if namesakes and all(map(_has_real_number, namesakes)):
            raise InputError(f"{SOURCE} does not list {satellite}, only {listed(namesakes)}")
        return found[0] if found else None


def _has_real_number(listing: Listing) -> bool:
    return bool(listing.number) and listing.number not in _TEMPORARY_NUMBERS
