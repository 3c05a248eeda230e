# SPDX-License-Identifier: GPL-3.0-or-later
"""Where the results go, for every command that receives."""

from pathlib import Path

import click

from ...config.outputs import OutputSettings
from ...outputs.printer import Printer
from .common import FILE, FOLDER, json_option, option_group, stacked

_printer_options = option_group(
    "printer",
    lambda as_json, as_wsprd: Printer(as_json, as_wsprd),
    json_option,
    click.option("--wsprd", "as_wsprd", is_flag=True, help="Print WSPR spots as wsprd does."),
)
_setting_options = option_group(
    "destinations",
    OutputSettings,
    click.option("--kiss-out", type=FILE, help="Add the frames to this KISS file."),
    click.option("--pcap-out", type=FILE, help="Add the frames to this file for Wireshark."),
    click.option("--keep-repaired", is_flag=True, help="Put repaired frames in those files too."),
    click.option("--pictures", type=FOLDER, help="Save pictures in this folder."),
    click.option("--all-wspr", type=FILE, help="Add the spots to this ALL_WSPR.TXT."),
    click.option("--call-signs", type=FILE, help="Keep the table of hashed call signs here."),
    click.option(
        "--telemetry",
        metavar="NAME|FILE",
        help="Name the values in each frame, by a layout or a decoder of satnogs-decoders.",
    ),
    click.option("--telemetry-csv", type=FILE, help="Add those values to this CSV file."),
)

WITH_PICTURES_HERE = OutputSettings(pictures=Path())


# Hands the command `printer` and `destinations`.
output_options = stacked(_printer_options, _setting_options)
