# SPDX-License-Identifier: GPL-3.0-or-later
"""A ground station for small satellites and HF.

Public are the names here, and those in the `__all__` of `orbit`, `recordings` and `flowgraphs`.
Blocks load on first use, so that work on orbits or recordings does not wait for GNU Radio.
"""

from importlib import import_module
from typing import Any

from .base.errors import Failure, InputError

_CPP_BLOCKS = (
    *("afsk_demodulator", "afsk_modulator", "bpsk_demodulator", "bpsk_modulator"),
    *("psk_demodulator", "qpsk_modulator"),
    *("fsk_demodulator", "fsk_modulator", "hf_demodulator", "wspr_modulator", "wspr_receiver"),
    *("skywave_deframer", "skywave_demodulator", "skywave_modulator", "lora_modulator"),
    *("antenna_combiner", "costas_loop", "doppler_rotator", "frequency_correction"),
    *("sound_demodulator", "sstv_finder"),
    *("power_agc", "watterson_channel", "wspr_correlator"),
    *("hdlc_deframer", "hdlc_framer", "packet_deframer", "packet_framer", "message_queue"),
)
_PYTHON_BLOCKS = {
    "channels": "picture_source satellite_channel",
    "combining": "station_combiner",
    "displays": """correlator_panel decay_panel loop_panel map_panel picture_meter picture_panel
        sky_panel spot_table text_entry text_panel waterfall_panel""",
    "link": "ax25_link kiss_server link_meter",
    "orbits": "circular_doppler hamlib_rig hamlib_rotator orbit_doppler pointing satellite_namer",
    "packet": """ax25_monitor ax25_receiver ax25_transmitter band_receiver framing_learner
        lora_receiver numbered_beacon satellite_receiver signal_monitor simulated_satellite
        telemetry_decoder text_to_frames""",
    "products": "cfdp_sender file_assembler lrpt_sender packet_extractor ssdv_sender",
    "radio": "silence_filler udp_audio_source udp_iq_source",
    "recordings": "frame_sink recording_sink recording_source",
    "sound": "sound_recorder sstv_decoder sstv_source",
    "wspr": "wspr_encoder wspr_log",
}
_MODULES = {
    **dict.fromkeys(("decode", "iter_decode", "combine", "scan", "iter_scan"), "calls.decoding"),
    **{"encode": "calls.encoding", "Playback": "reception.playback"},
    **{"Heard": "results.heard", "Frame": "results.heard"},
    **{"Signal": "results.signals", "Spot": "wspr.spot"},
    **{"Clip": "results.media", "Picture": "results.media"},
    **{
        name: f"blocks.{folder}.{name}"
        for folder, names in _PYTHON_BLOCKS.items()
        for name in names.split()
    },
}

__all__ = ["Failure", "InputError"]
__all__ += [*_CPP_BLOCKS, *_MODULES]


def __getattr__(name: str) -> Any:
    if name == "_native":
        return import_module(f"{__name__}._loading").load_native()
    if name in _CPP_BLOCKS:
        return getattr(__getattr__("_native"), name)
    if name in _MODULES:
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
