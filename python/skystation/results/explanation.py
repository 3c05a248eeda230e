# SPDX-License-Identifier: GPL-3.0-or-later
"""Why a recording gave no frames."""

from collections.abc import Sequence

from ..modes.framings import AUTO
from ..modes.transmitters import ANY, Transmitter
from .failures import Tally
from .signals import FAMILIES, Signal, label_of

_SILENCE_RMS = 1e-4  # three steps of a 16-bit sample
_LEAST_CLIPPED_SHARE = 0.02  # a clean tone spends less time on its topmost step
_LEAST_CLIPPED_PEAK = 0.05  # a faint input has few steps, and often stands on the top one
_MOST_DESCRIBED = 5
_SAME_BAUD = 0.04  # The demodulators follow so much.


def explain_nothing(
    signals: Sequence[Signal],
    levels: tuple[float, float, float],
    sought: Sequence[Transmitter],
    is_iq: bool,
    failed: Tally,
) -> list[str]:
    """What was there in place of frames. `levels` are the input's rms, peak and clipped share."""
    rms, peak, clipped_share = levels
    lines = []
    # The receiver itself warns of clipped IQ, which it can tell from a clean signal.
    if not is_iq and clipped_share > _LEAST_CLIPPED_SHARE and peak > _LEAST_CLIPPED_PEAK:
        lines.append(
            f"the input is clipped: {clipped_share:.0%} of it is at the limit; lower the gain"
        )
    lines += (failures := failed.explain(ANY in sought))
    kinds: list[Signal] = []
    for one in sorted(signals, key=_interest, reverse=True):
        if len(kinds) > _MOST_DESCRIBED:
            break
        if not any(map(one.is_like, kinds)):
            kinds.append(one)
    lines += [
        f"found {_describe(one, is_iq)}{_advice(one, sought, bool(failures))}"
        for one in kinds[:_MOST_DESCRIBED]
    ]
    if len(kinds) > _MOST_DESCRIBED:
        lines.append("there are more signals; `skystation scan` lists them all")
    if signals or failures:
        return lines
    if rms < _SILENCE_RMS:
        lines.append("the input is silent; check the cable, the squelch and the device")
    else:
        lines.append("there is only noise" + ("" if is_iq else ", or sound that is not data"))
    return lines


def _interest(one: Signal) -> tuple[bool, bool, float]:
    return bool(one.baud), one.modulation != "carrier", one.snr_db


def _describe(one: Signal, is_iq: bool) -> str:
    place = ""
    if is_iq:
        place = f" at {one.freq_offset_hz / 1e3:+.1f} kHz"
    elif one.freq_offset_hz > 0:
        place = f" at {one.freq_offset_hz / 1e3:.1f} kHz"
    how = f"{place}, {one.snr_db:.0f} dB, from {one.offset_s:.1f} s"
    if one.modulation == "carrier":
        return f"a bare carrier{how}"
    if one.modulation == "voice":
        return f"speech{how}, which --mode fm makes audio of"
    if one.settings:
        return f"{one.label}{how}, whose packets were too damaged to read"
    if not one.baud:
        return f"a signal {one.bandwidth_hz / 1e3:.1f} kHz wide{how}, with no clock that I can find"
    return f"{label_of(one.modulation or 'unknown')} near {one.baud:,.0f} baud{how}"


def _advice(one: Signal, sought: Sequence[Transmitter], has_failures: bool) -> str:
    if not one.baud or (has_failures and ANY not in sought):
        return ""
    learning = "`skystation learn` works a framing out from several bursts"
    if ANY in sought:
        return f", in no framing that I know; {learning}"
    alike = [
        mode
        for mode in sought
        if FAMILIES.get(mode.modulation, mode.modulation) == one.modulation
        and abs(mode.baud / one.baud - 1) < _SAME_BAUD
    ]
    names = {mode.framing.name for mode in alike or sought}
    if not alike and "custom" in names:  # `auto` does not know a described framing.
        return ", which is not the modulation and baud rate of the description"
    if not alike:
        return ", which --mode auto may decode"
    if names & {"custom", AUTO}:
        return f", but no sync word of {alike[0].name}; {learning}"
    return f", but no sync word of {alike[0].name}; --mode auto tries the other framings"
