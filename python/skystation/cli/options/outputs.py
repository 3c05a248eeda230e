# SPDX-License-Identifier: GPL-3.0-or-later
"""Where the results go, for every command that receives."""

from pathlib import Path

import click

from ...base.network import LOOPBACK
from ...config.feeds import TELEMETRY_PORT
from ...config.outputs import KISS_FEED_PORT, ZMQ_PORT, OutputSettings
from ...outputs.printer import Printer
from .common import FILE, FOLDER, Decorator, endpoint_type, json_option, option_group, stacked


def _server(flag: str, port: int, about: str) -> Decorator:
    about = f"{about} [{LOOPBACK}:{port}]."
    return click.option(
        flag, type=endpoint_type(port), is_flag=False, flag_value=str(port), help=about
    )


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
    _server("--kiss-server", KISS_FEED_PORT, "Give the frames to KISS clients"),
    _server("--zmq-pub", ZMQ_PORT, "Publish the frames on ZMQ"),
    _server("--udp-frames", TELEMETRY_PORT, "Send each frame in a datagram"),
    _server("--udp-packets", TELEMETRY_PORT, "Send each packet in a datagram"),
    _server("--tcp-packets", TELEMETRY_PORT, "Give the space packets to TCP clients"),
    click.option("--keep-repaired", is_flag=True, help="Give those outputs repaired frames too."),
    click.option("--pictures", type=FOLDER, help="Save pictures and files in this folder."),
    click.option("--sounds", type=FOLDER, help="Save the audio of fm, usb and lsb in this folder."),
    click.option(
        "--file-layout",
        "file_layouts",
        metavar="NAME|FILE",
        multiple=True,
        help="How frames hold a file's chunks, if that is not recognised unaided.",
    ),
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
