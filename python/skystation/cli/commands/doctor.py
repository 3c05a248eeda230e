# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation doctor`."""

import sys
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import click

from ...base.errors import InputError
from ...base.terminal import emit, note
from ...base.text import printable
from ..doctor.companion import check_companion, link_for_companion
from ..doctor.computer import check_computer
from ..doctor.finding import Finding
from ..doctor.software import check_software
from ..options.common import FREQUENCY, Number, json_option
from ..options.config import config_option, current_config


@click.command("doctor")
@click.option("--freq", "centre_hz", type=FREQUENCY, help="Also listen here for two seconds.")
@click.option("--radio", "device", metavar="DEVICE", help="With --freq: the radio to try.")
@click.option("--antenna", metavar="NAME", help="With --freq: such as RX2.")
@click.option("--gain", "gain_db", type=Number(), help="With --freq: in dB.")
@click.option("--subdevice", metavar="SPEC", help="With --freq: such as A:B.")
@click.option("--link", is_flag=True, help="First link this copy to where Companion looks.")
@config_option
@json_option
def command(centre_hz: float | None, link: bool, as_json: bool, **radio: Any) -> None:
    """Check the installation, and say how to mend it.

    It checks the configuration too. The exit status is 1 if there is a fault.
    The radio is opened only with --freq.
    """
    if not centre_hz and any(value is not None for value in radio.values()):
        raise InputError("--radio needs --freq, to say where to listen; so do its settings")
    for place in link_for_companion() if link else ():
        note(f"linked {place}")
    has_fault = False
    for finding in _examine(centre_hz, radio):
        has_fault |= finding.verdict == "fault"
        if as_json:
            emit(asdict(finding))
        else:
            print(
                printable(f"{finding.verdict:8} {finding.subject:13} {finding.detail}"), flush=True
            )
            if finding.remedy:
                print(printable(f"{'':22} To mend: {finding.remedy}"), flush=True)
    sys.exit(1 if has_fault else 0)


def _examine(centre_hz: float | None, radio: dict[str, Any]) -> Iterator[Finding]:
    software = list(check_software())
    yield from software
    yield from check_companion()
    yield from check_computer()
    if any(finding.verdict == "fault" for finding in software):
        return  # the other checks need what is broken
    from ...config.radio import RadioSettings
    from ..doctor.hearing import check_radio
    from ..doctor.site import check_site

    try:
        config = current_config()
    except InputError as error:
        yield Finding.of("Configuration", error)
        return
    yield from check_site(config)
    if centre_hz:
        yield from check_radio(config.radio.changed_by(RadioSettings(**radio)), centre_hz)
