# SPDX-License-Identifier: GPL-3.0-or-later
"""A transmitter that follows docs/reference/skywave.md, and shares no code with the product."""

import math
import zlib

import numpy as np
from gnuradio.filter import firdes

# Bits in an amplitude, pilots, their period, and bytes in a slot.
GEARS = (1, 4, 16, 8), (1, 6, 32, 16), (1, 8, 64, 32), (2, 16, 128, 56), (2, 16, 128, 85)


def mt(seed, count):
    return np.random.RandomState(seed).randint(0, 2**32, count, np.uint32).astype(np.int64)


def known(seed, count):
    outputs = mt(seed, count)
    return (1 - 2 * (outputs >> 31) + 1j * (1 - 2 * (outputs >> 30 & 1))) / math.sqrt(2)


def shuffle(size):
    order = list(range(size))
    for n, r in enumerate(mt(size, size - 1), 1):
        order[n], order[r % (n + 1)] = order[r % (n + 1)], order[n]
    return order


def spread(size):
    order, s = shuffle(size), math.isqrt(size) // 2
    for n in range(size):
        before = order[max(n - s, 0) : n]
        far = (k for k in range(n, size) if all(abs(order[k] - old) > s for old in before))
        k = next(far, n)
        order[n], order[k] = order[k], order[n]
    return order


def constituent(bits, p):
    w, sent, k = [0] * 4, [], len(bits)
    for n in range(k + 4):
        u = bits[n] if n < k else w[-3] ^ w[-4]
        w.append(u ^ w[-3] ^ w[-4])
        parities = [sum(w[-1 - d] for d in ds) % 2 for ds in ((0, 1, 3, 4), (0, 2, 4), range(5))]
        sent += parities[: (n + 1) * p // k - n * p // k] if n < k else [u, parities[0]]
    return sent


def block(frames, gear, scheme, slots):
    """Each antenna's IQ at 8,000 S/s."""
    width, pilots, period, slot_bytes = GEARS[gear - 1]
    streams = 2 if scheme == 2 else 1
    payload = b"".join(len(frame).to_bytes(2, "big") + frame for frame in frames)
    payload = payload.ljust(slots * slot_bytes * streams - 4, b"\0")
    payload += zlib.crc32(payload).to_bytes(4, "little")
    whitened = np.frombuffer(payload, np.uint8) ^ (mt(5489, len(payload)) >> 24).astype(np.uint8)
    data = np.unpackbits(whitened).tolist()

    is_data = np.arange(256 * slots) % period < period - pilots
    count = int(is_data.sum()) * streams * 2 * width
    p = (count - len(data) - 16) // 2
    second = [data[n] for n in spread(len(data))]
    bits = np.array(data + constituent(data, p) + constituent(second, p))[shuffle(count)]
    if width == 1:
        amplitudes = (1 - 2 * bits) / math.sqrt(2)
    else:
        amplitudes = np.array([3, 1, -3, -1])[2 * bits[::2] + bits[1::2]] / math.sqrt(10)
    s = amplitudes[::2] + 1j * amplitudes[1::2]
    twin = np.column_stack([-s[1::2].conj(), s[::2].conj()]).ravel()

    kind, outputs = 180 * scheme + 36 * (gear - 1) + slots - 1, []
    for antenna, own in enumerate(([s], [s, twin], [s[::2], s[1::2]])[scheme]):
        marks = known(2 + 2 * kind + antenna, 256 + int((~is_data).sum()))
        body = np.zeros(len(is_data), complex)
        body[is_data], body[~is_data] = own, marks[256:]
        pulses = np.kron(np.concatenate([known(antenna, 256), marks[:256], body]), [1, 0, 0, 0])
        outputs.append(np.convolve(pulses, firdes.root_raised_cosine(1, 4, 1, 0.2, 65)))
    return [output.astype(np.complex64) for output in outputs]
