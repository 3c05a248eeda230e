# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples to a named satellite's frames."""

import logging
from pathlib import Path

from ...base.errors import InputError
from ...modes.transmitters import ANY
from ...satellites.directory import Directory
from ...satellites.listing import listed
from .ax25_receiver import ax25_receiver

log = logging.getLogger(__name__)


class satellite_receiver(ax25_receiver):
    """The receivers for a satellite's transmitters, with the ports of `ax25_receiver`.

    `satellite` is a name or number in the SatYAML file or folder `transmitters`, or else in what
    `skystation satellites update` fetched. It may be empty if there is one satellite in the files.
    `frequency_hz` keeps only the transmitters near it; 0 keeps all. The input is centred on them.
    """

    def __init__(
        self,
        satellite: str | int,
        sample_rate_hz: float,
        is_iq: bool = True,
        transmitters: str | Path = "",
        frequency_hz: float = 0,
        search_hz: float = 0,
        repair: bool = True,
    ) -> None:
        directory = Directory([Path(transmitters).expanduser()] if transmitters else [])
        if name := str(satellite).strip():
            listing = directory.find(name)
        elif len(directory.described) == 1:
            listing = directory.described[0]
        else:
            raise InputError(f"name the satellite: {listed(directory.all()) or 'none is known'}")
        if not (listing.transmitters or listing.unsupported):
            raise InputError(f"{listing} has no transmitter")
        for sentence in listing.unsupported:
            log.warning("%s", sentence)
        if listing.transmitters:
            wanted = listing.on(frequency_hz) if frequency_hz else listing.transmitters
        else:
            log.warning("listening for whatever else %s sends", listing)
            wanted = (ANY,)
        by_name = {one.name: one for one in wanted}
        super().__init__(by_name.values(), sample_rate_hz, is_iq, search_hz, repair)
