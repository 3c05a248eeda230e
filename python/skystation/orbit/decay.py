# SPDX-License-Identifier: GPL-3.0-or-later
"""What a satellite's element sets say about its decay."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import compress

import numpy as np

from .coverage import coverage_km2, overhead_pass_s
from .earth import DAY_S, Floats
from .elements import ElementSet
from .history import Manoeuvre, find_manoeuvres, find_outliers
from .reentry import NoForecast, Reentry, forecast_reentry
from .targets import Satellite

_RETIRED_AFTER_S = 180 * DAY_S
_RATE_REACH_S = 3 * DAY_S


@dataclass(frozen=True)
class Decay:
    """`sets` are those that were kept. If `reentry` is None, `no_forecast` says why."""

    satellite: Satellite
    sets: tuple[ElementSet, ...]
    outliers: tuple[ElementSet, ...]
    manoeuvres: tuple[Manoeuvre, ...]
    reentry: Reentry | None
    no_forecast: str | None

    @property
    def days(self) -> float:
        return (self.sets[-1].epoch_s - self.sets[0].epoch_s) / DAY_S

    @property
    def decay_km(self) -> float:
        """The first altitude less the last."""
        return self.sets[0].altitude_km - self.sets[-1].altitude_km

    @property
    def pass_loss_s(self) -> float | None:
        """How much shorter an overhead pass has become; None for an orbit too high to have one."""
        first, last = (overhead_pass_s(one) for one in (self.sets[0], self.sets[-1]))
        return None if first is None or last is None else first - last

    @property
    def coverage_loss_km2(self) -> float:
        """How much the area that has the satellite above its horizon has shrunk."""
        return coverage_km2(self.sets[0]) - coverage_km2(self.sets[-1])

    @property
    def rate_km_day(self) -> float | None:
        """The mean rate of loss, with the manoeuvres taken out."""
        lost_km = self.decay_km + sum(one.change_km for one in self.manoeuvres)
        return lost_km / self.days if self.days else None

    @property
    def rates_km_day(self) -> Floats:
        """The rate of loss over the week around each set; NaN at a manoeuvre, or for a lone set."""
        times_s, heights_km = np.transpose([(one.epoch_s, one.altitude_km) for one in self.sets])
        first = (times_s.searchsorted(times_s - _RATE_REACH_S, "right") - 1).clip(0)
        last = times_s.searchsorted(times_s + _RATE_REACH_S).clip(0, len(times_s) - 1)
        burns = np.searchsorted([one.time_s for one in self.manoeuvres], times_s)
        is_drifting = (burns[first] == burns[last]) & (last > first)
        days = np.where(is_drifting, (times_s[last] - times_s[first]) / DAY_S, np.nan)
        return (heights_km[first] - heights_km[last]) / days


def analyse_decay(satellite: Satellite) -> Decay:
    times_s, heights_km = np.transpose([(one.epoch_s, one.altitude_km) for one in satellite.sets])
    is_false = find_outliers(times_s, heights_km)
    sets, outliers = (tuple(compress(satellite.sets, which)) for which in (~is_false, is_false))
    manoeuvres = tuple(find_manoeuvres(times_s[~is_false], heights_km[~is_false]))
    try:
        return Decay(satellite, sets, outliers, manoeuvres, _forecast(sets, manoeuvres), None)
    except NoForecast as reason:
        return Decay(satellite, sets, outliers, manoeuvres, None, str(reason))


def _forecast(sets: Sequence[ElementSet], manoeuvres: Sequence[Manoeuvre]) -> Reentry:
    end_s = sets[-1].epoch_s
    raised_s = max((one.time_s for one in manoeuvres if one.change_km > 0), default=-np.inf)
    drifting = [one for one in sets if not manoeuvres or one.epoch_s >= manoeuvres[-1].until_s]
    if end_s - raised_s > _RETIRED_AFTER_S:
        return forecast_reentry(drifting)
    # One that has fallen more than halfway in time since its last boost is not being kept up.
    with suppress(NoForecast):
        if (reentry := forecast_reentry(drifting)).time_s - end_s < end_s - raised_s:
            return reentry
    raise NoForecast(
        f"its orbit was raised {(end_s - raised_s) / DAY_S:.0f} days before the last set"
    )
