# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation budget hf`."""

import click

from ...base.errors import InputError
from ...base.terminal import emit
from ...budgets.hf import DIPOLE_OHM, MAN_MADE_NOISE, HfLink, SkywavePath, hf_budget
from ..options.budget import GAIN, LOSS, POWER
from ..options.common import FREQUENCY, Number, Parsed, json_option, option_group, setting

_LINES = (
    ("hops", "Hops", "d", ""),
    ("path_km", "Path length", ".0f", "km"),
    ("elevation_deg", "Take-off angle", ".1f", "°"),
    ("incidence_deg", "Incidence on the layer", ".1f", "°"),
    ("muf_hz", "MUF", ".2f", "MHz"),
    ("skip_km", "Skip distance", ".0f", "km"),
    ("dipole_m", "Half-wave dipole, tip to tip", ".2f", "m"),
    ("dipole_vswr", f"VSWR of a bare {DIPOLE_OHM:.0f} Ω dipole", ".2f", ""),
    ("vswr", "VSWR in this budget", ".2f", ""),
    ("mismatch_db", "Mismatch loss at each end", ".2f", "dB"),
    ("eirp_dbm", "EIRP", ".2f", "dBm"),
    ("free_space_db", "Free-space loss", ".1f", "dB"),
    ("other_losses_db", "Ionosphere and ground", ".1f", "dB"),
    ("path_loss_db", "Path loss", ".1f", "dB"),
    ("arriving_dbm", "Signal reaching the antenna", ".2f", "dBm"),
    ("signal_dbm", "Signal at the receiver", ".2f", "dBm"),
    ("amplified_dbm", "Signal after the LNA", ".2f", "dBm"),
    ("receiver_noise_dbm", "Receiver noise", ".1f", "dBm"),
    ("outside_noise_db", "Outside noise (ITU-R P.372)", ".1f", "dB above kT₀B"),
    ("noise_dbm", "All noise at the receiver", ".1f", "dBm"),
    ("receiver_only_snr_db", "SNR with receiver noise alone", ".1f", "dB"),
    ("snr_db", "SNR", ".1f", "dB"),
    ("margin_db", "Margin", ".1f", "dB"),
    ("fade_margin_db", "Fade margin, over sensitivity", ".2f", "dB"),
)


def _parse_impedance(text: str) -> complex:
    cleaned = text.lower().replace(" ", "")
    try:
        ohms = complex(cleaned.replace("j", "") + "j" * ("j" in cleaned))
    except ValueError:
        raise InputError(f"{text!r} is not an impedance; write it like 73 or 73+42j") from None
    if not (ohms.real >= 0.01 and abs(ohms) <= 1e5):
        raise InputError("the resistance must be at least 0.01 Ω, and the impedance under 100 kΩ")
    return ohms


@click.command("hf")
@option_group(
    "path",
    SkywavePath,
    setting("--freq", "freq_hz", FREQUENCY, "7M", "The carrier."),
    setting("--distance", "distance_km", Number(0, 20_040), 0, "Along the ground, km."),
    setting("--layer", "layer_km", Number(60, 1000), 300, "Its virtual height, km."),
    setting("--critical", "critical_hz", FREQUENCY, "8M", "The layer's critical frequency."),
)
@option_group(
    "link",
    HfLink,
    setting("--power", "power_dbm", POWER, "3W", "Of the transmitter, in W, mW, dBm or dBW."),
    setting("--tx-cable", "tx_cable_db", LOSS, 0.19, "Loss, dB."),
    setting("--tx-gain", "tx_gain_db", GAIN, 5.3, "Of the antenna, dBi."),
    setting("--absorption", "absorption_db", LOSS, 20, "Loss in each hop, dB."),
    setting("--polarisation", "polarisation_db", LOSS, 6, "Loss, dB."),
    setting("--sporadic-e", "sporadic_e_db", LOSS, 1, "Loss, dB."),
    setting("--rx-gain", "rx_gain_db", GAIN, 5.3, "Of the antenna, dBi."),
    setting("--rx-cable", "rx_cable_db", LOSS, 0.9, "Loss, dB."),
    setting("--lna", "lna_db", GAIN, 20, "Gain, dB."),
    setting("--noise-figure", "noise_figure_db", LOSS, 3.1, "Of the receiver with its LNA, dB."),
    setting("--bandwidth", "bandwidth_hz", FREQUENCY, "10k", "Of the signal."),
    setting("--needed", "needed_db", GAIN, 10, "The SNR that the mode needs, dB."),
    setting("--sensitivity", "sensitivity_dbm", Number(-200, 0), -76, "Of the radio, dBm."),
    setting("--site", "site", click.Choice(list(MAN_MADE_NOISE), False), "rural", "For noise."),
    setting("--atmospheric", "atmospheric_db", LOSS, None, "Its noise factor, dB above kT0B."),
    setting(
        "--impedance",
        "impedance_ohm",
        Parsed("ohms", _parse_impedance),
        None,
        "Of the antennas on 50-ohm lines, as in 73+42j; matched if left out.",
    ),
)
@json_option
def command(path: SkywavePath, link: HfLink, as_json: bool) -> None:
    """A skywave path, its MUF, noise and margin.

    The defaults are a 3 W link straight up and down at 7 MHz.
    """
    budget = hf_budget(path, link)
    if as_json:
        emit(budget)
        return
    for key, label, form, unit in _LINES:
        if (value := budget[key]) is not None:
            print(f"{label:<30}{value / 1e6 if unit == 'MHz' else value:>9{form}} {unit}".rstrip())
    print(f"\n{_verdict(path, budget['margin_db'])}")


def _verdict(path: SkywavePath, margin_db: float | None) -> str:
    if path.skip_km is None:
        return "No ray comes back at this frequency, so there is no link. Go below the MUF."
    if margin_db is None:
        return "The station lies in the skip zone, so there is no link. Go below the MUF."
    if margin_db < 0:
        return f"The link is {-margin_db:.1f} dB short. A narrower mode or more power would help."
    return f"The link closes with {margin_db:.1f} dB to spare."
