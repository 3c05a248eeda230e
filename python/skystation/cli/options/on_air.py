# SPDX-License-Identifier: GPL-3.0-or-later
"""`study hf` between two radios."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import click
from click.core import ParameterSource

from ...base.errors import InputError
from ...config.radio import RadioSettings
from ...link.address import Address
from ...link.tally import ScoreSheet
from ...link.trials import Score, make_series
from ...modes.transmitters import Transmitter
from ..interrupts import stop_request
from .common import FREQUENCY, option_group, stacked
from .config import current_config
from .radio import radio_options

_SIMULATED = "--channel", "--snr", "--seed", "--antennas", "--correlation"


@dataclass(frozen=True)
class OnAir:
    sends: bool
    listens: bool
    freq_hz: float | None
    callsign: str | None

    @property
    def is_wanted(self) -> bool:
        return (
            self.sends or self.listens or bool(self.freq_hz or self.callsign or _given("--radio"))
        )

    def run(
        self,
        radio: RadioSettings,
        mode: Transmitter,
        lengths: Sequence[int],
        repeats: int,
        out: Path,
    ) -> dict[str, dict[int, Score]]:
        """The listener's scores, by way and length."""
        if self.sends == self.listens:
            raise InputError("on a radio, give --send or --listen, one at each end")
        if not self.freq_hz:
            raise InputError("give the frequency with --freq")
        if simulated := _given(*_SIMULATED):
            raise InputError(f"{simulated[0]} is for the simulation; leave it out on a radio")
        from ...lab.studies.hf_on_air import Trial

        trial = Trial(radio, self.freq_hz, mode, make_series(lengths, repeats))
        if self.sends:
            if not (callsign := self.callsign or current_config().callsign):
                raise InputError("give your call sign with --from")
            trial.send(str(Address.parse(callsign)), stop_request())
            return {}
        out.mkdir(parents=True, exist_ok=True)
        sheet = ScoreSheet(out / "texts.csv")
        scores: dict[str, dict[int, Score]] = defaultdict(lambda: defaultdict(Score))
        for way, outcome in trial.listen(stop_request()):
            airtime_s = trial.text_s(way, outcome.number) * len(outcome.sent) / outcome.length
            scores[way][outcome.length] += replace(outcome.score, duration_s=airtime_s)
            sheet.enter(way, outcome)
        return scores


def _given(*flags: str) -> list[str]:
    context = click.get_current_context()
    return [
        option.opts[0]
        for option in context.command.params
        if option.opts[0] in flags
        and context.get_parameter_source(option.name or "") is ParameterSource.COMMANDLINE
    ]


on_air_options = stacked(
    option_group(
        "on_air",
        OnAir,
        click.option("--send", "sends", is_flag=True, help="Send the texts from a radio."),
        click.option("--listen", "listens", is_flag=True, help="Score them on another."),
        click.option("--freq", "freq_hz", type=FREQUENCY, help="The radios' carrier."),
        click.option("--from", "callsign", metavar="CALL", help="The sender's call sign."),
    ),
    radio_options(),
)
