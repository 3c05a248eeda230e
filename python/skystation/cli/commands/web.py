# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation web`."""

import os
from pathlib import Path

import click

from ...base.terminal import note
from ...config.mission import WEB_PORT, WebSettings
from ...orbit.observers import Station
from ..interrupts import until_interrupted
from ..options.common import FOLDER
from ..options.config import current_config
from ..options.logs import chosen_decoders, chosen_folder, decoder_options
from ..options.orbit import station_option
from ..options.web import WEB_ADDRESS


@click.command("web")
@click.argument("folder", type=FOLDER, required=False)
@click.option(
    "--listen",
    "address",
    type=WEB_ADDRESS,
    help=f"By default 127.0.0.1:{WEB_PORT}; 0.0.0.0 opens it to the network.",
)
@click.option(
    "--allow-host", "hosts", metavar="NAME", multiple=True, help="A name that browsers may use."
)
@station_option
@decoder_options
def command(
    folder: Path | None,
    address: tuple[str, int] | None,
    hosts: tuple[str, ...],
    place: Station | None,
    telemetry: str | None,
) -> None:
    """Serve a station's folder as a web page.

    The station need not be running. FOLDER is by default the configuration's. --station gives
    distances to WSPR spots in a folder that does not say where it is from.
    """
    from ...station.web.server import Served, Server, listen, url_of

    usual = current_config().web or WebSettings()
    settings = WebSettings(address or usual.address, usual.hosts + hosts)
    with listen(settings) as listening, until_interrupted():
        place = place or current_config().station
        served = Served(chosen_folder(folder), settings, chosen_decoders(telemetry), place=place)
        server = Server(served, listening)
        note(f"the page is at {url_of(listening)}")
        os.nice(5)  # a station may be receiving
        server.run()
