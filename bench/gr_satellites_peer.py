# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs gr-satellites on a WAV file."""

import re
import sys
from pathlib import Path

import soundfile
import yaml
from gnuradio.skystation.modes.transmitters import Transmitter, parse_mode
from gnuradio.skystation.satellites.satyaml import describe

from tools import Run, run

LAUNCHER = Path(__file__).with_name("gr_satellites_launcher.py")
QUIET = "GR_CONF_LOG_LOG_LEVEL=off"  # GNU Radio would log into the middle of a frame's dump


def satyaml(recording: Path, mode: Transmitter) -> Path:
    """Describes the recording's satellite in a file beside it."""
    downlink = {
        "frequency": 437e6,
        "data": ["any"],
        **({"af_carrier": 1700, "deviation": 500} if mode.modulation == "afsk" else {}),
        **({"RS basis": "dual"} if mode.framing.name.startswith("ccsds") else {}),
        **describe(mode),
    }
    satellite = {"name": "Bench", "norad": 1, "data": {"any": "unknown"}}
    description = recording.with_suffix(".yml")
    description.write_text(yaml.safe_dump({**satellite, "transmitters": {"down": downlink}}))
    return description


def gr_satellites(
    recording: Path, mode: str | Transmitter, *options: object
) -> tuple[list[bytes], Run]:
    """The frames that it finds, and what that cost."""
    description, about = satyaml(recording, parse_mode(mode)), soundfile.info(recording)
    source = (
        "--wavfile",
        recording,
        "--samp_rate",
        about.samplerate,
        *["--iq"][: about.channels - 1],
    )
    done = run("env", QUIET, sys.executable, LAUNCHER, description, *source, "--hexdump", *options)
    dumps = re.findall(r"(?:^\w{4}: .*\n)+", done.stdout, re.MULTILINE)
    return [bytes.fromhex(re.sub(r"\w{4}:", "", dump)) for dump in dumps], done
