# SPDX-License-Identifier: GPL-3.0-or-later
import pytest
from gnuradio import skystation
from gnuradio.skystation import InputError
from gnuradio.skystation.blocks.forgiving import forgiving


@forgiving(gain_db=(0, 60))
class Amplifier:
    def __init__(self, gain_db):
        self.set_gain_db(gain_db)

    def set_gain_db(self, gain_db):
        if not 0 <= gain_db <= 60:
            raise InputError("bad gain")
        self.gain_db = gain_db


@pytest.mark.parametrize(("asked", "used"), [(99, 60), (-1, 0), (float("nan"), 0), (30, 30)])
def test_a_number_is_clamped_once_the_block_is_made(caplog, asked, used):
    block = Amplifier(10)
    block.set_gain_db(gain_db=asked)
    assert block.gain_db == used
    assert (f"using {used}" in caplog.text) == (asked != used)


def test_bad_text_is_refused_at_first_and_only_logged_later(caplog):
    with pytest.raises(InputError):
        Amplifier(99)
    with pytest.raises(InputError, match="not a station"):
        skystation.pointing("", "here", sat="GEO 0")
    skystation.pointing("", "JO62", sat="GEO 0").set_station("here")
    assert "'here' is not a station" in caplog.text
