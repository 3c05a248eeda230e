# SPDX-License-Identifier: GPL-3.0-or-later
"""Morse beacons as the frames that satnogs-decoders expects.

Its decoders were written for beacons that people copy by ear and enter in a form. Each takes a
heading with its own case and spaces, and most take the hex digits after it as bytes. A decoder
would read digits that are left as text without complaint, so each form is spelt out here.
"""

import re

_MOST_WORDS = 48  # of one beacon


def _hex(*counts: int) -> str:
    """So many bytes."""
    return "(?P<hex>" + "|".join(f"[0-9a-f]{{{2 * count}}}" for count in counts) + ")"


def _lines(heading: str, counts: dict[int, int]) -> list[tuple[str, str]]:
    """A beacon of numbered lines, with the bytes in each."""
    return [(f"{heading}{n}{_hex(count)}", f"{heading}{n} ") for n, count in counts.items()]


def _counters(callsign: str) -> list[tuple[str, str]]:
    """Uptime, resets and two temperatures, which several satellites send alike."""
    return [(rf"(?:de)?{callsign}=(u\d+r\d+t-?\d+p-?\d+)(?:ar|\+)", rf"de {callsign} = \1 ar")]


# For each decoder: what is heard, in lower case and without spaces, and the text that it becomes.
FORMS: dict[str, list[tuple[str, str]]] = {
    "arica2": [(_hex(6, 7, 8), "")],
    "botan": [(f"botanjs1ypt{_hex(8)}", "botan js1ypt")],
    "co57": _lines("ut", {2: 3, 3: 4, 4: 3, 5: 3, 6: 5}),
    "co58": _lines("xiv", {1: 3, 2: 4, 3: 3, 4: 6, 5: 6, 6: 5}),
    "co65": [(f"cute{_hex(11)}", "cute")],
    "co66": [
        (f"(?:jq1ygu)?seedsg?({kind}[0-9a-f]{{{digits}}})", r"seeds\1")
        for kind, digits in {0: 6, 1: 45, 3: 48, 4: 72, 6: 3}.items()
    ],
    "cosmogirlsat": [(f"cosmo0js1yoi000000{_hex(5)}", "cosmo0 js1yoi 000000 ")],
    "crocube": _counters("9a0cc"),
    "dragonfly": [(f"dragonflyjg6yow{_hex(8)}", "dragonflyjg6yow")],
    "grbbeta": _counters("ha2grb"),
    "kashiwa": [(f"js1ymxkashiwa{_hex(8)}", "js1ymxkashiwa")],
    "kostka": _counters("ok0kst"),
    "lasarsat": _counters("ok0lsr"),
    "marina": _counters("om9mar"),
    "rsp03": [(f"{kind}([0-9a-f]{{28}})", rf"{kind.upper()}\1") for kind in "ghi"],
    "sakura": [(f"sakurajs1ymyjs1yni{_hex(8)}", "sakura js1ymy js1yni ")],
    "sanosat1": [(r"am9npq\w+\?[0-9a-f]{2}", r"\g<0>")],
    "silversat": [(r"wp2xgw(\w{4})", r"wp2xgw \1")],
    "stars": [(f"([rm][2-6]){_hex(4)}", r"\1")],
    "starsme2": [(f"(jj2yxos[12]){_hex(4)}", r"\1")],
    "veronika": _counters("om9ver"),
    "yomogi": [(rf"yomogijs1ymx(\w{{6}}){_hex(5)}", r"yomogi js1ymx \1 ")],
}


def frames_in(text: str, decoder: str) -> list[bytes]:
    """One for each beacon. It must fill whole words, so one that lost a letter is left out."""
    words, frames, first = text.lower().split(), [], 0
    while first < len(words):
        for end in range(min(first + _MOST_WORDS, len(words)), first, -1):
            if frame := _as_frame("".join(words[first:end]), decoder):
                frames.append(frame)
                first = end - 1
                break
        first += 1
    return frames


def _as_frame(letters: str, decoder: str) -> bytes | None:
    for pattern, template in FORMS.get(decoder, ()):
        if found := re.fullmatch(pattern, letters, re.ASCII):
            return found.expand(template).encode() + bytes.fromhex(found.groupdict().get("hex", ""))
    return None
