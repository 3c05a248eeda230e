# SPDX-License-Identifier: GPL-3.0-or-later
"""The header of the CubeSat Space Protocol, versions 1 and 2."""

from functools import cache

# Widths in bits, in the order sent.
_FIELDS = {
    1: {
        "priority": 2,
        "source": 5,
        "destination": 5,
        "destination_port": 6,
        "source_port": 6,
        "flags": 8,
    },
    2: {
        "priority": 2,
        "destination": 14,
        "source": 14,
        "destination_port": 6,
        "source_port": 6,
        "flags": 6,
    },
}
_CRC_FLAG, _CRC_BYTES = 0x01, 4


def unpack(packet: bytes, version: int = 1) -> dict[str, object] | None:
    """The header's fields, `payload` in hexadecimal, and `crc`: good, bad or none."""
    left_bits = sum(_FIELDS[version].values())
    size = left_bits // 8
    if len(packet) < size:
        return None
    header, fields = int.from_bytes(packet[:size], "big"), {}
    for name, width in _FIELDS[version].items():
        left_bits -= width
        fields[name] = header >> left_bits & (1 << width) - 1
    # Senders differ on whether the CRC covers the header, and some do not flag it.
    sent = int.from_bytes(packet[-_CRC_BYTES:], "big")
    covered = packet[size:-_CRC_BYTES], packet[:-_CRC_BYTES]
    if (
        len(packet) >= size + _CRC_BYTES
        and sent in map(_crc_32c, covered)
        and (sent or fields["flags"] & _CRC_FLAG)
    ):
        return {**fields, "crc": "good", "payload": covered[0].hex()}
    return {
        **fields,
        "crc": "bad" if fields["flags"] & _CRC_FLAG else "none",
        "payload": packet[size:].hex(),
    }


def _crc_32c(data: bytes) -> int:
    rest = 0xFFFFFFFF
    for byte in data:
        rest = rest >> 8 ^ _remainder((rest ^ byte) & 0xFF)
    return rest ^ 0xFFFFFFFF


@cache
def _remainder(rest: int) -> int:
    for _ in range(8):
        rest = rest >> 1 ^ 0x82F63B78 * (rest & 1)
    return rest
