# SPDX-License-Identifier: GPL-3.0-or-later
"""The configuration, as older editors save it."""

import pytest
from gnuradio.skystation import InputError
from gnuradio.skystation.config.file import load_config

TEXT = "satellites:\n  - name: {}\n    frequency_hz: 437M\n    mode: fsk9600\n"


def name_in(tmp_path, data):
    (tmp_path / "c.yaml").write_bytes(data)
    (downlink,) = load_config(tmp_path / "c.yaml").satellites
    assert downlink.frequency_hz == 437e6
    return downlink.name


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_unicode_in_any_form(tmp_path, caplog, encoding):
    assert name_in(tmp_path, TEXT.format("Größe 希望").encode(encoding)) == "Größe 希望"
    assert not caplog.text


@pytest.mark.parametrize(
    ("page", "word"), [("cp1252", "Größe"), ("cp1251", "Спутник"), ("cp932", "表ニワカ")]
)
def test_a_code_page_is_harmless_in_a_comment_and_refused_in_a_value(tmp_path, caplog, page, word):
    assert name_in(tmp_path, TEXT.format(f"A  # {word}").encode(page)) == "A"
    assert "line 2 has letters that are not UTF-8" in caplog.text
    with pytest.raises(InputError, match=r"line 2: .*name: .*save the file as UTF-8"):
        name_in(tmp_path, TEXT.format(word).encode(page))


def test_a_tab_stands_for_two_spaces(tmp_path):
    assert name_in(tmp_path, TEXT.format("A").replace("  ", "\t").encode()) == "A"
    with pytest.raises(InputError, match=r"line 3: .*check the indentation"):
        name_in(tmp_path, TEXT.format("A").replace("    f", "\tf").encode())
