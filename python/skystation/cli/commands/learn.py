# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation learn`."""

from pathlib import Path

import click

from ...base.errors import InputError
from ...base.files import atomic_write
from ...base.terminal import emit, note
from ...modes.transmitters import Transmitter, parse_packet_mode
from ...recordings import Hints
from ..options.common import FILE, Parsed, json_option
from .decode import hint_options


@click.command("learn")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("--out", type=FILE, help="Write the description to this SatYAML file.")
@click.option(
    "--mode",
    "signal",
    type=Parsed("mode", parse_packet_mode),
    help="The modulation and baud rate, as in fsk9600, if they are not found.",
)
@click.option(
    "--catalogue/--no-catalogue",
    "has_catalogue",
    default=True,
    help="Name a framing that is known already, rather than work it out.",
)
@hint_options
@json_option
def command(
    files: tuple[str, ...],
    out: Path | None,
    signal: Transmitter | None,
    has_catalogue: bool,
    hints: Hints,
    as_json: bool,
) -> None:
    """Work out an unknown framing from recordings.

    It finds the modulation, baud rate, sync word, bit order, whitening, length rule, CRC and
    error-correcting code, and says how sure it is of each. --transmitters takes the file that it
    writes. A dozen strong bursts that differ from each other are usually enough.
    """
    from ...learning.report import as_satyaml
    from ...reception.batch import files_in
    from ...reception.learning import reports, survey

    paths = files_in(files, hints)
    if "-" in paths:
        raise InputError("learn reads each recording twice, so it needs a file, not a pipe")
    if out and out.suffix.lower() not in (".yml", ".yaml"):
        raise InputError(f"--out: {out} must end in .yml, since it will hold SatYAML")
    seen = survey(paths, hints)
    found = list(reports(seen, hints, signal, has_catalogue))
    for report in found:
        if as_json:
            emit(report.as_json())
        else:
            print(*report.lines(), sep="\n", flush=True)
    if not found:
        for line in seen.explanation:
            note(line)
        note("no baud rate was found; if you know it, give it as in --mode fsk9600")
    if not any(one.transmitter for one in found):
        note("nothing was learnt" + (f", so {out} was not written" if out else ""))
    elif out:
        atomic_write(out, as_satyaml(out.stem, found))
        note(f"{out}: give it to --transmitters. To send FSK, add the radio's deviation in hertz")
    else:
        note("--out FILE.yml writes this as a description for --transmitters")
