# SPDX-License-Identifier: GPL-3.0-or-later
import pytest
from gnuradio.skystation import InputError
from gnuradio.skystation.config.file import default_config_path
from gnuradio.skystation.flowgraphs import Setup


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"freq": ""}, "no frequency was given"),
        ({"freq": "0"}, "above 0"),
        ({"freq": "high"}, "not a frequency"),
        ({"callsign": " "}, "no callsign was given"),
        ({"radio": ""}, "no radio was given"),
        ({"radio": "uhd"}, "name the USRP"),
        ({"radio": "uhd:,"}, "name the USRP"),
        ({"radio": "soapy:driver=standin"}, "not a USRP"),
    ],
)
def test_what_is_missing_or_wrong_is_refused(options, complaint):
    with pytest.raises(InputError, match=complaint):
        Setup(**options)


def test_a_frequency_keeps_every_digit():
    assert Setup(freq="145.937512 MHz").freq_hz == 145_937_512


def test_the_configuration_fills_in_only_what_is_empty():
    config = default_config_path()
    config.parent.mkdir(parents=True)
    config.write_text("callsign: n0call\nradio: uhd:type=soapy,driver=standin\n")
    setup = Setup(radio="", callsign="")
    assert (setup.radio, setup.callsign) == ("type=soapy,driver=standin", "N0CALL")
    assert Setup(callsign="n0call-7").callsign == "N0CALL-7"
    assert Setup().callsign == Setup().radio == ""
