# SPDX-License-Identifier: GPL-3.0-or-later
"""How many of the satellites that gr-satellites lists have a mode that we know."""

from importlib.resources import files
from pathlib import Path

from tools import skystation


def measure(scratch: Path) -> str:
    folder = files("satellites") / "satyaml"
    listed = skystation("satellites", "list", "--transmitters", folder).records()
    unknown = [one["name"] for one in listed if not one["transmitters"]]
    count = len(listed) - len(unknown)
    return f"""## Listed satellites

Of the {len(listed)} satellites in gr-satellites' SatYAML files, {count} have a transmitter
whose modulation and framing skystation knows. That is {count / len(listed):.0%}.
The others are {", ".join(unknown)}.
"""
