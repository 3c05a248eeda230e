# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation demo`."""

import tempfile
import time
from pathlib import Path

import click

from ...base.errors import Failure
from ...base.terminal import emit, note
from ...base.units import format_time
from ...config.mission import WebSettings
from ..interrupts import stop_request
from ..options.common import json_option
from ..options.study import out_option
from ..options.web import web_option


@click.command("demo")
@out_option("skystation-demo")
@web_option("Show the web page of a simulated station instead, until Ctrl-C.")
@json_option
def command(out: Path, web: tuple[str, int] | None, as_json: bool) -> None:
    """Receive a simulated satellite pass, with no radio or network."""
    if web:
        _show_station(web)
        return
    from ...lab.plots.demo import plot_waterfalls
    from ...lab.studies.demo import MODE, DemoPass

    out.mkdir(parents=True, exist_ok=True)
    demo = DemoPass()
    note(
        f"{demo.satellite.name} rises at {format_time(round(demo.overhead.aos_s))} and climbs to "
        f"{demo.overhead.max_elevation_deg:.0f}°. Its {MODE.name} beacon, in Doppler and noise:"
    )
    frames = []
    for frame in demo.receive():
        frames.append(frame)
        if as_json:
            emit(frame.as_json())
        else:
            print(frame.as_text(), flush=True)
    plot_waterfalls(path := out / "waterfall.png", demo, frames)
    intact = len({frame.data for frame in frames}.intersection(demo.sent))
    note(f"{intact} of {len(demo.sent)} frames received. The waterfall is in {path}")
    if not intact:
        raise Failure("nothing was received; run `skystation doctor`")


def _show_station(address: tuple[str, int]) -> None:
    from ...lab.studies.demo_station import DemoStation
    from ...station.web.server import Served, ServerProcess

    should_stop = stop_request()
    with tempfile.TemporaryDirectory(prefix="skystation-demo-") as name:
        server = ServerProcess(
            Served(Path(name), WebSettings(address), {}, is_cached=False), niceness=0
        )
        station = DemoStation(Path(name), time.time())
        station.advance(time.time())
        with server:
            note(f"a simulated station is at {server.url}; Ctrl-C ends it")
            while not should_stop():
                time.sleep(1)
                station.advance(time.time())
                server.poll()
