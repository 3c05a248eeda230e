# SPDX-License-Identifier: GPL-3.0-or-later
import pytest
from gnuradio.skystation import InputError
from gnuradio.skystation.config.file import Config, default_config_path, load_config
from gnuradio.skystation.config.hamlib import RigSettings, RotatorSettings
from gnuradio.skystation.orbit.rotation import Pose
from hypothesis import given
from hypothesis import strategies as st
from orbit_samples import RUMPIN, TUBSAT_TEXT

# Format 1, which every later release must read.
FIRST = """\
version: 1
callsign: N0CALL-7
station:
  latitude_deg: -6.3713
  longitude_deg: 106.6314
  height_m: 65
elements: sets.tle
rotator:
  address: 127.0.0.1:4600
  dead_band_deg: 2.5
  park: [180, 90]
rig: 4601
"""
STATION = FIRST[FIRST.index("station") : FIRST.index("elements")]


def load(folder, text, encoding="utf-8"):
    (folder / "c.yaml").write_text(text, encoding)
    return load_config(folder / "c.yaml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        FIRST,
        FIRST.replace("\n", "\r\n").replace("  ", "\t"),
        FIRST.replace(" ", "\u00a0"),
        FIRST.replace("  ", "\t", 1),
        FIRST.replace("callsign: N0CALL", "CallSign: n0call").replace("dead_band_", "Dead-Band "),
        FIRST.replace("2.5", "2,5").replace("-6.3713", "6,3713 S").replace("[180, 90]", "180,90"),
        FIRST.replace(STATION, "station: -6.3713,106.6314,65  # Rumpin\n"),
        "---\n" + FIRST.replace(STATION, "station: [-6.3713, 106.6314, 65]\n") + "radio:\n",
    ],
)
def test_the_forms_that_people_save(tmp_path, text, encoding):
    assert load(tmp_path, text, encoding) == Config(
        callsign="N0CALL-7",
        station=RUMPIN,
        elements=(tmp_path / "sets.tle",),
        rotator=RotatorSettings(("127.0.0.1", 4600), 2.5, park=Pose(180, 90)),
        rig=RigSettings(("127.0.0.1", 4601)),
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("rotator", "rotater", "line 8: unknown key 'rotater'; did you mean rotator"),
        ("latitude_deg", "lat", "line 4: station: unknown key 'lat'; did you mean latitude_deg"),
        ("-6.3713", "96", "station: latitude 96 is outside"),
        ("  longitude_deg: 106.6314\n", "", "longitude_deg is missing"),
        ("2.5", ".nan", "line 10: rotator.dead_band_deg: .*not a number"),
        ("rig:", "callsign:", "line 12: callsign is given twice"),
        ("version: 1", "novelty: 1\nversion: 2", "reads format 1; upgrade"),
        ("  height_m", " height_m", "line 6: .*indentation"),
        ("[180, 90]", "north", "not a place to park"),
        (FIRST, "just words", "expected `key: value` lines"),
        (FIRST, "[" * 5000, "not YAML"),
    ],
)
def test_mistakes_are_named_with_their_remedy(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, FIRST.replace(old, new))


@given(st.integers(0, len(FIRST)), st.integers(0, 6), st.text(" :-[]{}&*!|\"'\n#~a0\\", max_size=4))
def test_damage_gives_a_configuration_or_one_line(tmp_path, at, cut, insertion):
    try:
        assert isinstance(load(tmp_path, FIRST[:at] + insertion + FIRST[at + cut :]), Config)
    except InputError as error:
        assert "c.yaml: line" in str(error)


def test_no_file_and_an_empty_one_give_the_defaults(tmp_path):
    assert load_config() == load(tmp_path, "# nothing yet\n") == Config()


def test_commands_take_their_defaults_from_the_users_file(cli):
    default_config_path().parent.mkdir(parents=True)
    default_config_path().write_text(FIRST)
    default_config_path().with_name("sets.tle").write_text(TUBSAT_TEXT)
    words = "look", "--at", "2008-09-19T02:25:36"
    assert cli.json(*words)[0]["elevation_deg"] == pytest.approx(59.7, abs=0.1)
    assert cli.json(*words, "--station", "50,0")[0]["elevation_deg"] < 0
