# SPDX-License-Identifier: GPL-3.0-or-later
"""What the radios have lately sent. A sample's index is its Unix time multiplied by its rate."""

from collections import deque

import numpy as np

_KEPT_PACKETS = 10_000  # 14 s at 250 kS/s
_PATH_GAIN = 0.25


def shifted(samples, first, turns_per_sample):
    """Moved up in frequency, in phase with index 0 of the day."""
    if not turns_per_sample:
        return samples
    turns = (first % 10**11 + np.arange(len(samples))) * turns_per_sample % 1
    return samples * np.exp(2j * np.pi * turns.astype(np.float32))


class Air:
    def __init__(self):
        self._lanes = {}  # the packets of each transmitter
        self._open_ends = {}  # of bursts that are under way

    def send(self, sender, first, samples, rate_hz, centre_hz):
        lane = self._lanes.setdefault(sender, deque(maxlen=_KEPT_PACKETS))
        lane.append((first, samples, rate_hz, centre_hz))
        self._open_ends[sender] = rate_hz, first + len(samples)

    def end_burst(self, sender):
        self._open_ends.pop(sender, None)

    def known_until(self, rate_hz):
        """Receivers wait for a transmitter that a busy computer has held up."""
        return min(
            (end for rate, end in self._open_ends.values() if rate == rate_hz), default=np.inf
        )

    def add_to(self, heard, first, rate_hz, centre_hz):
        for lane in self._lanes.values():
            for start, samples, its_rate_hz, its_centre_hz in reversed(lane):
                if start + len(samples) <= first:
                    break
                turns = (its_centre_hz - centre_hz) / rate_hz
                begin = max(start, first)
                if begin < first + len(heard) and its_rate_hz == rate_hz and abs(turns) < 0.5:
                    part = samples[begin - start : first + len(heard) - start]
                    heard[begin - first :][: len(part)] += _PATH_GAIN * shifted(part, begin, turns)
