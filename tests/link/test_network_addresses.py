# SPDX-License-Identifier: GPL-3.0-or-later
import pytest
from gnuradio.skystation import InputError
from gnuradio.skystation.base.network import parse_endpoint


@pytest.mark.parametrize(
    ("text", "endpoint"),
    [
        ("8002", ("127.0.0.1", 8002)),
        (":8002", ("127.0.0.1", 8002)),
        (" localhost ", ("localhost", 8001)),
        ("127.0.0.2:0", ("127.0.0.2", 0)),
        ("[::1]:8002", ("::1", 8002)),
    ],
)
def test_addresses_as_people_write_them(text, endpoint):
    assert parse_endpoint(text, 8001) == endpoint


@pytest.mark.parametrize("text", ["", "a:", "a:b", "65536", "a b", "tcp://a:1", "-1"])
def test_anything_else_is_refused(text):
    with pytest.raises(InputError):
        parse_endpoint(text, 8001)
