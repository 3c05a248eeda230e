# SPDX-License-Identifier: GPL-3.0-or-later
"""Signals for the tests of SSTV and sound, and a judge of pictures."""

import io

import numpy as np
from gnuradio.skystation.modes.sstv import sstv_modes
from gnuradio.skystation.products.pictures.files import built_in_picture
from gnuradio.skystation.products.sstv.tones import Transmission
from PIL import Image
from scipy import signal

HEADER_S = 0.91


def sent_picture(name):
    mode = sstv_modes()[name]
    return built_in_picture().resize((mode.width, mode.height), Image.BICUBIC)


def sstv(name, rate_hz, modulation=None, seconds=np.inf):
    chunks = []
    for chunk in Transmission(sent_picture(name), sstv_modes()[name]).chunks(rate_hz, modulation):
        chunks.append(chunk)
        if sum(map(len, chunks)) > seconds * rate_hz:
            return np.concatenate(chunks)[: round(seconds * rate_hz)]
    return np.concatenate(chunks)


def psnr_db(picture, rows=None):
    """Of the rows that arrived, which are the first unless they are given."""
    sent = np.asarray(sent_picture(picture.mode.removeprefix("sstv-")), float)
    heard = np.asarray(Image.open(io.BytesIO(picture.content)), float)
    rows = rows or slice(round(picture.share * len(sent)) - 2)
    return 10 * np.log10(255**2 / np.mean((sent[rows] - heard[rows]) ** 2))


def noisy(samples, rms, seed=1):
    noise = np.random.default_rng(seed).normal(0, rms, (len(samples), 2)).astype(np.float32)
    return samples + (noise.view(np.complex64)[:, 0] if np.iscomplexobj(samples) else noise[:, 0])


def moved(samples, rate_hz, first_hz, last_hz=None):
    course_hz = np.linspace(first_hz, first_hz if last_hz is None else last_hz, len(samples))
    return samples * np.exp(2j * np.pi * np.cumsum(course_hz) / rate_hz)


def fm(audio, rate_hz, deviation_hz=3000):
    return np.exp(2j * np.pi * deviation_hz * np.cumsum(audio) / rate_hz)


def speech(seconds, rate_hz, seed=1):
    """Five syllables a second, each with a pitch and two formants of its own."""
    rng, count, syllables = np.random.default_rng(seed), round(rate_hz / 5), []
    for _ in range(round(5 * seconds)):
        pitch_hz = np.linspace(*rng.uniform(110, 130, 2), count)
        sound = np.diff(np.floor(np.cumsum(pitch_hz) / rate_hz), prepend=0)
        formants = (signal.iirpeak(hz, 5, rate_hz) for hz in rng.uniform((400, 1100), (800, 2200)))
        sound = sum(signal.lfilter(*formant, sound) for formant in formants)
        syllables.append(sound / np.abs(sound).max() * np.hanning(count) * rng.uniform(0.3, 1))
    return np.concatenate(syllables)
