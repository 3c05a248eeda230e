# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation demo`."""

from pathlib import Path

import click

from ...errors import Failure
from ...terminal import emit, note
from ...units import format_time
from ..options.common import json_option
from ..options.study import out_option


@click.command("demo")
@out_option("skystation-demo")
@json_option
def command(out: Path, as_json: bool) -> None:
    """Receive a simulated satellite pass, with no radio or network."""
    from ...plots.demo import plot_waterfalls
    from ...studies.demo import MODE, DemoPass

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
