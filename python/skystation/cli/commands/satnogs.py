# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation satnogs`, which is also installed as `skystation-satnogs`."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import click

from ...base.errors import InputError
from ...base.network import parse_endpoint
from ...base.terminal import note
from ...config.file import Config
from ...config.outputs import ZMQ_PORT, OutputSettings
from ...config.radio import RadioSettings
from ...modes.transmitters import ANY, Transmitter
from ...orbit import find_satellite, load_satellites, parse_station
from ...orbit.attribution import Sky
from ...outputs import open_outputs
from ...outputs.printer import Printer
from ...reception.channel import Channel
from ...reception.corrected import named_by_curve, steady
from ...reception.job import Job
from ...results.heard import Frame
from ...satellites.directory import Directory
from ...station.sharing.client_file import ClientFile
from ..interrupts import stop_request
from ..options.common import FILE, FREQUENCY, setting
from ..options.config import config_option, current_config

CLIENT_PORT = 57356
USUAL_CARRIER_HZ = 437e6  # The client does not say, and only the size of a drift depends on it.


@click.command(
    "satnogs", context_settings={"ignore_unknown_options": True, "allow_extra_args": True}
)
@click.argument("number", metavar="NORAD", type=int)
@click.option("--samp_rate", "rate_hz", type=FREQUENCY, required=True, help="Of the IQ stream.")
@setting("--udp_port", "port", click.IntRange(0, 65535), CLIENT_PORT, "Where the stream arrives.")
@click.option("--kiss_out", type=FILE, required=True, help="For the satellite's own frames.")
@click.option("--zmq_pub", metavar="tcp://HOST:PORT", help="Publish all checked frames there.")
@config_option
def command(number: int, rate_hz: float, port: int, kiss_out: Path, zmq_pub: str | None) -> None:
    """Decode for satnogs-client, in place of gr_satellites.

    It takes the options that the client gives to GR_SATELLITES_APP, and ignores the others.
    """
    from ...reception.live import LiveReception

    config, should_stop = current_config(), stop_request()
    carrier_hz, listed = _listed(config, number)
    file = ClientFile(kiss_out, _chooser(config, number))
    radio = RadioSettings(f"udp:port={port},format=cf32", rate_hz)
    live = LiveReception(Job(radio, carrier_hz, (Channel((*listed, ANY)),)))
    address = parse_endpoint(zmq_pub.removeprefix("tcp://"), ZMQ_PORT) if zmq_pub else None
    with open_outputs(OutputSettings(zmq_pub=address), Printer(False, False)) as outputs:
        note(f"listening for {number} on UDP port {port} at {rate_hz:.10g} S/s")
        for news in live.run(should_stop):
            file.add(news)
            for heard in news:
                outputs.write(outputs.annotate(heard))
        file.add([], is_last=True)


def _listed(config: Config, number: int) -> tuple[float, list[Transmitter]]:
    """A carrier, and all the satellite's transmitters, since any may be the one observed."""
    try:
        listing = Directory(config.transmitters).find(str(number))
    except InputError as error:
        note(f"{error}; going on with `auto` alone")
        return USUAL_CARRIER_HZ, []
    carriers_hz = [one.frequency_hz for one in listing.transmitters if one.frequency_hz]
    modes = {one: 0 for hz in carriers_hz or [0] for one in listing.on(hz)}
    return next(iter(carriers_hz), USUAL_CARRIER_HZ), [*modes]


def _chooser(config: Config, number: int) -> Callable[[Sequence[Frame]], list[Frame]]:
    place = [os.environ.get(f"SATNOGS_STATION_{key}", "") for key in ("LAT", "LON", "ELEV")]
    try:
        station = parse_station(",".join(place)) if all(place) else config.station
        if not station:
            raise InputError("the station's place is not known")
        catalogue = load_satellites(*config.elements)
        satellite = find_satellite(catalogue, number)
    except InputError as error:
        note(f"{error}; a sender counts as the satellite if its frequency is steady")
        return steady
    return partial(named_by_curve, satellite=satellite, sky=Sky(catalogue, station))
