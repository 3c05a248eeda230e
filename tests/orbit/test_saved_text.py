# SPDX-License-Identifier: GPL-3.0-or-later
"""The configuration, as older editors save it."""

import pytest
from gnuradio.skystation.config.file import load_config

TEXT = "satellites:\n  - name: {}\n    frequency_hz: 437M\n    mode: fsk9600\n"


def name_in(tmp_path, data):
    (tmp_path / "c.yaml").write_bytes(data)
    (downlink,) = load_config(tmp_path / "c.yaml").satellites
    assert downlink.frequency_hz == 437e6
    return downlink.name


@pytest.mark.parametrize(
    ("language", "page", "name"),
    [
        ("C.UTF-8", "cp1252", "Größe é"),
        ("pl_PL.UTF-8", "cp1250", "Światowid"),
        ("ru_RU.UTF-8", "cp1251", "Спутник"),
        ("ja_JP.UTF-8", "cp932", "表ニワカ"),
        ("zh_CN.UTF-8", "gbk", "希望一号"),
        ("zh_TW.UTF-8", "cp950", "飛鼠"),
    ],
)
def test_the_code_page_of_the_users_language(tmp_path, monkeypatch, caplog, language, page, name):
    monkeypatch.setenv("LC_ALL", language)
    assert name_in(tmp_path, TEXT.format(name).encode(page)) == name
    assert bool(caplog.text) == (page != "cp1252")


@pytest.mark.parametrize(("page", "name"), [("cp1251", "Спутник"), ("cp932", "ニワカ")])
def test_another_code_page_is_not_garbled_in_silence(tmp_path, monkeypatch, caplog, page, name):
    monkeypatch.setenv("LC_ALL", "C")
    name_in(tmp_path, TEXT.format(name).encode(page))
    assert "line 2 is read as cp1252" in caplog.text


@pytest.mark.parametrize("spaces", ["  - ", "    freq", "    mode"])
def test_one_line_indented_with_a_tab(tmp_path, spaces):
    text = TEXT.format("A").replace(spaces, "\t" + spaces.lstrip())
    assert name_in(tmp_path, text.encode()) == "A"
