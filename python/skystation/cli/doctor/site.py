# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether what the configuration names is there."""

import os
import time
from collections.abc import Iterator

from ...base.errors import Failure, InputError
from ...config.file import Config
from ...devices.following import Follower
from ...orbit import Satellite, load_satellites
from ...orbit.targets import STALE_DAYS
from ...station.service.archive import free_gb, storage_folder
from ...station.service.planner import Planner
from .finding import Finding


def check_site(config: Config) -> Iterator[Finding]:
    parts = [
        name for name in ("callsign", "station", "satellites", "wspr") if getattr(config, name)
    ]
    parts += ["radio"] * bool(config.radio.device)
    yield Finding("Configuration", "ok", f"sets {', '.join(parts)}" if parts else "none is needed")
    try:
        if config.satellites:
            followed = [satellite for _, satellite in Planner(config).wanted]
            yield _elements(followed or load_satellites(*config.elements))
        elif config.elements:
            yield _elements(load_satellites(*config.elements))
    except InputError as error:
        yield Finding.of("Elements", error)
    if config.satellites or config.wspr:
        yield _storage(config)
    for name, devices in ("Rotator", (config.rotator, None)), ("Rig", (None, config.rig)):
        if any(devices):
            yield _hamlib(name, Follower(*devices))


def _hamlib(name: str, follower: Follower) -> Finding:
    try:
        follower.check()
    except (Failure, InputError) as error:
        return Finding.of(name, error)
    if follower.steering and not follower.steering.pose:
        return Finding(name, "warning", "it does not say where it is", "check its power and cable")
    return Finding(name, "ok", "its daemon answers")


def _elements(satellites: list[Satellite]) -> Finding:
    now_s = time.time()
    oldest = max(satellites, key=lambda one: one.age_days(now_s))
    detail = f"the oldest, of {oldest}, are {oldest.age_days(now_s):.0f} days old"
    if oldest.age_days(now_s) > STALE_DAYS:
        return Finding("Elements", "warning", detail, "skystation elements update")
    return Finding("Elements", "ok", detail)


def _storage(config: Config) -> Finding:
    folder = storage_folder(config.storage).absolute()
    existing = next(one for one in (folder, *folder.parents) if one.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        return Finding("Storage", "fault", f"{folder} cannot be written", "change storage.folder")
    detail = f"{free_gb(folder):.1f} GB free in {folder}"
    if free_gb(folder) < config.storage.min_free_gb:
        return Finding("Storage", "warning", f"{detail}, so nothing is recorded", "make room")
    return Finding("Storage", "ok", detail)
