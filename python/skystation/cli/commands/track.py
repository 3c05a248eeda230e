# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation track`."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

import click

from ...base.errors import Failure, InputError
from ...base.network import RIGCTLD_PORT, ROTCTLD_PORT
from ...base.terminal import emit, note
from ...base.units import format_time
from ...config.hamlib import (
    Address,
    RigSettings,
    RotatorSettings,
    parse_park,
    parse_rig,
    parse_rotator,
)
from ...devices.following import Clock, Follower, rehearsal_clock
from ...devices.steering import doppler_ratio
from ...orbit import Geostationary, Look, Station, look
from ...orbit.rotation import Pose
from ...orbit.watch import Watch
from ..interrupts import until_interrupted
from ..options.common import FREQUENCY, TIME, Number, Parsed, json_option, option_group
from ..options.config import current_config
from ..options.correction import converter_option, ppm_option, tx_converter_option
from ..options.motion import Motion, choose_target, geo_option, motion_options
from ..options.orbit import OrbitChoice, mask_option, orbit_options


@dataclass(frozen=True)
class _Devices:
    rotator: RotatorSettings | None
    rig: RigSettings | None
    downlink_hz: float
    uplink_hz: float


def _devices(
    rotator: Address | None,
    dead_band_deg: float | None,
    park: Pose | bool | None,
    azimuth_offset_deg: float | None,
    elevation_offset_deg: float | None,
    rig: Address | None,
    downlink_hz: float | None,
    uplink_hz: float | None,
    ppm: float | None,
    converter_hz: float | None,
    tx_converter_hz: float | None,
) -> _Devices:
    config = current_config()
    steered = _changed(
        config.rotator or (RotatorSettings() if rotator else None),
        "--dead-band, --park and the offsets need --rotator",
        address=rotator,
        dead_band_deg=dead_band_deg,
        park=park,
        azimuth_offset_deg=azimuth_offset_deg,
        elevation_offset_deg=elevation_offset_deg,
    )
    tuned = _changed(
        config.rig or (RigSettings() if rig else None),
        "--ppm and the converters need --rig",
        address=rig,
        ppm=ppm,
        converter_hz=converter_hz,
        tx_converter_hz=tx_converter_hz,
    )
    has_frequency = downlink_hz or uplink_hz
    if rig and not has_frequency:
        raise InputError("--rig needs the satellite's frequency: --freq, --uplink or both")
    if not all(1e3 <= hz <= 3e11 for hz in (downlink_hz, uplink_hz) if hz):
        raise InputError("--freq and --uplink must be 1 kHz to 300 GHz; write them like 437.325M")
    return _Devices(steered, tuned if has_frequency else None, downlink_hz or 0, uplink_hz or 0)


def _changed(settings: Any, complaint: str, **options: object) -> Any:
    """A device's settings, as those options that were given change them."""
    given = {key: value for key, value in options.items() if value is not None}
    if given and not settings:
        raise InputError(complaint)
    return settings and replace(settings, **given)


_device_options = option_group(
    "devices",
    _devices,
    click.option(
        "--rotator",
        type=Parsed("[host:port]", parse_rotator),
        is_flag=False,
        flag_value=str(ROTCTLD_PORT),
        help="Drive this rotctld.",
    ),
    click.option(
        "--dead-band",
        "dead_band_deg",
        type=Number(0, 45),
        help="Move only by more degrees than this.  [default: 1]",
    ),
    click.option(
        "--park",
        type=Parsed("az,el|yes|no", parse_park),
        help="Where to go after a pass; yes is the rotator's own place.  [default: yes]",
    ),
    click.option(
        "--azimuth-offset",
        "azimuth_offset_deg",
        type=Number(-360, 360),
        help="Degrees that the rotator reads beyond the true azimuth.",
    ),
    click.option(
        "--elevation-offset", "elevation_offset_deg", type=Number(-90, 90), help="The same."
    ),
    click.option(
        "--rig",
        type=Parsed("[host:port]", parse_rig),
        is_flag=False,
        flag_value=str(RIGCTLD_PORT),
        help="Tune this rigctld.",
    ),
    click.option("--freq", "downlink_hz", type=FREQUENCY, help="What the satellite sends on."),
    click.option("--uplink", "uplink_hz", type=FREQUENCY, help="What the satellite listens on."),
    ppm_option,
    converter_option,
    tx_converter_option,
)


@click.command("track")
@orbit_options
@geo_option
@motion_options
@mask_option
@_device_options
@click.option("--passes", "most_passes", type=click.IntRange(1), help="End after this many passes.")
@click.option("--until", type=TIME, help="End at this time.")
@click.option("--start", type=TIME, help="Rehearse, with a clock that starts at this time.")
@click.option(
    "--time-factor", type=Number(0.01, 1000), default=1, help="Rehearse this much faster."
)
@json_option
def command(
    orbit: OrbitChoice,
    geo_deg: float | None,
    motion: Motion,
    min_elevation_deg: float,
    devices: _Devices,
    most_passes: int | None,
    until: datetime | None,
    start: datetime | None,
    time_factor: float,
    as_json: bool,
) -> None:
    """Follow a satellite with a rotator and a rig, through Hamlib.

    It prints a line each second of a pass, and runs until Ctrl-C. It never keys a transmitter.
    """
    target = choose_target(orbit, geo_deg, None)
    observer = motion.observer(orbit, start.timestamp() if start else time.time())
    watch = Watch(target, observer, min_elevation_deg)
    clock = rehearsal_clock(start.timestamp() if start else None, time_factor)
    if until and until.timestamp() <= clock():
        raise InputError(f"--until has passed; it is {format_time(round(clock()))}")
    interval_s = max(min(1 / time_factor, 1), 0.02)
    follower = Follower(devices.rotator, devices.rig, clock, interval_s / 2)
    _check(watch, follower, clock())
    with until_interrupted(), follower:
        ticks = _ticks(clock, interval_s, until)
        for now_s, coming, is_new in _passes(watch, ticks, most_passes):
            if is_new:
                follower.follow(coming, devices.downlink_hz, devices.uplink_hz)
            if coming and now_s >= coming.times_s[0]:
                _report(look(target, observer, now_s), follower, devices, as_json)


def _check(watch: Watch, follower: Follower, now_s: float) -> None:
    """What is wrong at the start is an error. What fails later is waited out."""
    elevation_deg = look(watch.target, watch.observer, now_s).elevation_deg[0]
    stands_still = isinstance(watch.target, Geostationary) and isinstance(watch.observer, Station)
    if stands_still and elevation_deg < watch.min_elevation_deg:
        raise InputError(f"{watch.target.name} never rises here: it stands at {elevation_deg:.1f}°")
    try:
        follower.check()
    except Failure as fault:
        raise Failure(f"{fault}; is the daemon running there?") from fault
    if not (follower.steering or follower.tuning):
        note("no --rotator or --rig, so the angles are only printed")


def _ticks(clock: Clock, interval_s: float, until: datetime | None) -> Iterator[float]:
    while not until or clock() <= until.timestamp():
        yield clock()
        time.sleep(interval_s - time.time() % interval_s)


def _passes(
    watch: Watch, ticks: Iterator[float], most: int | None
) -> Iterator[tuple[float, Look | None, bool]]:
    """At each tick the pass under way or next, and whether it has changed. Announces each."""
    known: Look | None = None
    done = 0
    for tick, now_s in enumerate(ticks):
        coming = watch.next_pass(now_s)
        # A moving station, and a satellite that never sets, bring the same pass anew.
        has_set = known and known.times_s[0] < now_s and not (coming and coming.times_s[0] <= now_s)
        done += bool(has_set)
        if done == most:
            return
        if tick == 0 or has_set or (coming and not known):
            note(_announcement(watch.target.name, coming, now_s))
        yield now_s, coming, coming is not known
        known = coming


def _announcement(name: str, coming: Look | None, now_s: float) -> str:
    if not coming:
        return f"{name} has no pass within a day; waiting"
    rise = (
        "is up"
        if coming.times_s[0] <= now_s
        else f"rises at {format_time(round(coming.times_s[0]))}"
    )
    return (
        f"{name} {rise}, azimuth {coming.azimuth_deg[0]:.0f}° to {coming.azimuth_deg[-1]:.0f}°, "
        f"up to {coming.elevation_deg.max():.0f}°"
    )


def _report(seen: Look, follower: Follower, devices: _Devices, as_json: bool) -> None:
    values = {key: float(row[0]) for key, row in seen.columns(devices.downlink_hz).items()}
    line = "azimuth {azimuth_deg:5.1f}°  elevation {elevation_deg:4.1f}°  range {range_km:5.0f} km"
    if devices.downlink_hz:
        line += "  downlink {received_hz:.0f} Hz"
    if devices.uplink_hz:
        values["uplink_hz"] = devices.uplink_hz / doppler_ratio(values["range_rate_km_s"])
        line += "  uplink {uplink_hz:.0f} Hz"
    if pose := follower.steering and follower.steering.pose:
        values["rotator_azimuth_deg"], values["rotator_elevation_deg"] = pose
        line += "  rotator {rotator_azimuth_deg:.1f}° {rotator_elevation_deg:.1f}°"
    if follower.steering and (error_deg := follower.steering.lag.error_deg) is not None:
        values["rotator_error_deg"] = error_deg
    if as_json:
        rounded = {key: round(value, 6) for key, value in values.items()}
        emit({"time": format_time(seen.times_s[0]), **rounded})
    else:
        print(format_time(round(seen.times_s[0])), line.format(**values), sep="  ", flush=True)
