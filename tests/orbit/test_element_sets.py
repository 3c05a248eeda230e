# SPDX-License-Identifier: GPL-3.0-or-later
import json
from dataclasses import replace

import numpy as np
import pytest
from gnuradio.skystation import InputError
from gnuradio.skystation.orbit import Satellite, find_satellite, load_satellites, parse_elements
from hypothesis import given
from hypothesis import strategies as st
from orbit_samples import EPOCH_S, TUBSAT_SETS, TUBSAT_TEXT, made_up, signed, tubsat, unix
from sgp4.api import Satrec

TUBSAT = TUBSAT_SETS[1]
NAME, FIRST, SECOND = TUBSAT_TEXT.splitlines()[3:]
TLE = f"{NAME}\n{FIRST}\n{SECOND}\n"
OMM = {
    "OBJECT_NAME": "LAPAN-TUBSAT",
    "OBJECT_ID": "2007-001A",
    "EPOCH": "2008-09-18T14:14:07.897344",
    "MEAN_MOTION": 14.80225416,
    "ECCENTRICITY": 0.0014818,
    "INCLINATION": 97.8571,
    "RA_OF_ASC_NODE": 318.7568,
    "ARG_OF_PERICENTER": 86.7961,
    "MEAN_ANOMALY": 273.4953,
    "NORAD_CAT_ID": 29709,
    "ELEMENT_SET_NO": 877,
    "REV_AT_EPOCH": 9130,
    "BSTAR": 8.4381e-6,
    "MEAN_MOTION_DOT": 1.3e-7,
}
CSV = f"{','.join(OMM)}\n{','.join(map(str, OMM.values()))}\n"
KVN = "CCSDS_OMM_VERS = 2.0\nCOMMENT a = b\n" + "".join(f"{k} = {v}\n" for k, v in OMM.items())
XML = "".join(f"<{key}>{value}</{key}>" for key, value in OMM.items())
XML = f'<?xml version="1.0" encoding="UTF-8"?>\n<omm xmlns="urn:x"><segment>{XML}</segment></omm>'

FORMS = {
    "3le": f"0 {TLE}",
    "title and blank lines": f"My satellites\n\n{NAME}\n\n{FIRST}\n\n{SECOND}",
    "comments": f"{NAME}\n# from the launch provider\n{FIRST}\n{SECOND}",
    "columns lost": "\n".join(" ".join(line.split()) for line in TLE.splitlines()),
    "tabs": "\n".join("\t".join(line.split()) for line in TLE.splitlines()),
    "spreadsheet": "\n".join(",".join(line.split()) + ",," for line in TLE.splitlines()),
    "zeros dropped": TLE.replace("0014818", "14818").replace(" 08262", " 8262"),
    "web page": TLE.replace(" ", "\u00a0").replace("0-0", "0−0"),
    "quoted": "".join(f'  "{line}"\n' for line in TLE.splitlines()),
    "decimal commas": TLE.replace(".", ","),
    "lower case": f"{NAME}\n{FIRST.lower()}\n{SECOND}",
    "json": json.dumps([OMM]),
    "json of strings": json.dumps({key.lower(): str(value) for key, value in OMM.items()}),
    "json lines": f"{json.dumps(OMM)}\n",
    "satnogs": json.dumps([{"tle0": f"0 {NAME}", "tle1": FIRST, "tle2": SECOND}]),
    "csv": CSV,
    "csv with a title": f"Elements,,\n\n{CSV},,,\n",
    "csv with semicolons": CSV.replace(",", ";").replace(".", ","),
    "csv with tabs": CSV.replace(",", "\t").replace("18T", "18 "),
    "csv with thousands": CSV.replace("9130", '"9,130"'),
    "kvn": KVN,
    "kvn with units": KVN.replace("97.8571", "97.8571 [deg]").replace("09-18T", "262T"),
    "xml": XML,
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_set(form):
    (found,) = parse_elements(FORMS[form])
    assert found.epoch_s == pytest.approx(unix(OMM["EPOCH"]), abs=1e-5)
    assert replace(found, epoch_s=TUBSAT.epoch_s) == TUBSAT


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("form", ["3le", "json", "csv", "kvn", "xml"])
def test_files_as_windows_saves_them(tmp_path, form, encoding):
    (tmp_path / "sets").write_text(FORMS[form], encoding, newline="\r\n")
    assert load_satellites(tmp_path / "sets")[0].sets == tuple(parse_elements(FORMS[form]))


def test_numbers_beyond_five_digits():
    lines = (signed(line.replace("29709", "J0001")) for line in (FIRST, SECOND))
    assert parse_elements("\n".join(lines))[0].number == 180001
    nine_digits = Satellite(parse_elements(json.dumps(OMM | {"NORAD_CAT_ID": 799500001})))
    assert find_satellite([tubsat(), nine_digits], 799500001) is nine_digits
    expected_km = tubsat().state(TUBSAT.epoch_s)[0]
    assert nine_digits.state(TUBSAT.epoch_s)[0] == pytest.approx(expected_km, abs=1e-3)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "it is empty"),
        ("No GP data found", "it begins 'No GP data found'"),
        (TLE.replace("97.8571", "97.8572"), r"line 3 \(LAPAN-TUBSAT\): the checksum is 2"),
        (TLE[:-12], "line 3.*missing or damaged|checksum"),
        (f"{NAME}\n{FIRST}", "second line is missing"),
        (SECOND, "first line is missing"),
        (f"{FIRST}\n{signed(SECOND.replace('29709', '29710'))}", "two satellites"),
        (f"{signed(FIRST.replace('-5 0', '-5 4'))}\n{SECOND}", "SGP4-XP"),
        (json.dumps([OMM])[:-9], "cut-short JSON"),
        (json.dumps(OMM | {"ECCENTRICITY": 1.2}), "eccentricity is 1.2"),
        (json.dumps(OMM | {"INCLINATION": float("nan")}), "not a number"),
        (json.dumps(OMM | {"REF_FRAME": "GCRF"}), "only TEME"),
        (json.dumps(OMM | {"BSTAR": None}), "no BSTAR"),
        (CSV.replace(OMM["EPOCH"], "18/09/2008 14:14"), "has no seconds"),
        (CSV.replace("97.8571", "97,8571"), "more or fewer cells"),
        (XML[:-4], "cut-short XML"),
        (XML.replace("<omm", '<!DOCTYPE a [<!ENTITY b "c">]><omm'), "entities"),
    ],
)
def test_bad_text_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_elements(text)


def test_one_damaged_set_does_not_lose_the_others(caplog):
    assert parse_elements(TUBSAT_TEXT.replace("97.8894", "97.8895")) == [TUBSAT]
    assert "skipped line 3" in caplog.text


@given(st.sampled_from([TLE, FORMS["json"], CSV, KVN, XML]), st.data())
def test_damaged_text_gives_sets_or_an_input_error(text, data):
    at, cut = data.draw(st.integers(0, len(text))), data.draw(st.integers(0, 5))
    damaged = text[:at] + data.draw(st.text('09 .-+,eE\n"[<٣²', max_size=4)) + text[at + cut :]
    try:
        sets = parse_elements(damaged)
        assert np.isfinite(Satellite(sets).state(sets[0].epoch_s)).all()
    except InputError as error:
        assert "\n" not in str(error)


def test_real_catalogues_agree_with_sgp4s_own_reader(shared):
    for name in "catalogue.tle", "formats/geo.tle":
        path = shared / "orbits" / name
        lines = path.read_text().splitlines()
        for satellite, *pair in zip(load_satellites(path), lines[1::3], lines[2::3], strict=True):
            ours = satellite.inertial_states(np.array([satellite.sets[0].epoch_s + 86400]))
            assert ours[0, :3] == pytest.approx(
                Satrec.twoline2rv(*pair).sgp4_tsince(1440)[1], abs=0.01
            )


def test_every_real_format(shared, caplog):
    counts = {"amateur.json": 96, "gp.csv": 300, "omm.xml": 1, "six-digit-numbers.json": 589}
    for name, count in counts.items():
        assert len(load_satellites(shared / "orbits/formats" / name)) == count
    assert load_satellites(shared / "orbits/formats/alpha5.tle")[0].number == 100000
    histories = shared / "orbits/histories"
    tabs, columns = (
        load_satellites(histories / f"genesat-1{end}") for end in ("-tabs.txt", ".tle")
    )
    assert tabs[0].sets == columns[0].sets
    assert not caplog.records


NAMES = "OSCAR 7 (AO-7)", "FUNCUBE-1 (AO-73)", "ISS (NAUKA)", "SWISSCUBE", "TEVEL2-1", "TEVEL2-2"
KNOWN = [made_up(15, name=name, number=n) for n, name in enumerate(NAMES, 1)]
KNOWN += [made_up(15, name="ISS (ZARYA)", number=25544), tubsat()]


@pytest.mark.parametrize(
    ("wanted", "number"),
    [
        *(("ao-7", 1), ("AO07", 1), ("oscar 7", 1), ("funcube", 2), ("iss", 25544)),
        *(("nauka", 3), ("swiss", 4), ("00006", 6), ("2007-001A", 29709), ("07001a", 29709)),
    ],
)
def test_finding_a_satellite(wanted, number):
    assert find_satellite(KNOWN, wanted).number == number


@pytest.mark.parametrize(
    ("wanted", "message"),
    [
        ("", "hold 8 satellites; choose one"),
        ("tevel", r"fits 2 satellites.*TEVEL2-1 \[5\], TEVEL2-2 \[6\]"),
        ("swiscube", r"did you mean SWISSCUBE \[4\]"),
        ("AO-9", "no satellite"),
    ],
)
def test_a_satellite_that_cannot_be_chosen(wanted, message):
    with pytest.raises(InputError, match=message):
        find_satellite(KNOWN, wanted)


def test_the_nearest_set_is_used_and_an_old_one_warned_of_once(caplog):
    satellite, times_s = tubsat(), [one.epoch_s + 13 * 86400 for one in TUBSAT_SETS]
    alone = [Satellite([one]).state(t)[0][0] for one, t in zip(TUBSAT_SETS, times_s, strict=True)]
    assert satellite.state(times_s)[0] == pytest.approx(np.array(alone))
    assert not caplog.records
    for _ in range(2):
        satellite.state(TUBSAT.epoch_s + 15 * 86400)
    assert [record.message[:52] for record in caplog.records] == [
        "the elements of LAPAN-TUBSAT [29709] are 15 days old"
    ]


def test_centuries_from_the_epoch_are_refused():
    with pytest.raises(InputError, match="use a set nearer in time"):
        made_up(1.0027).state(unix("9999-01-01"))


def test_a_decayed_object_never_comes_back():
    """SGP4 itself gives positions again, with no error, long after its orbit has shrunk away."""
    times_s = EPOCH_S + 86400 * np.arange(0, 400, 0.5)
    is_lost = [np.isnan(made_up(16, bstar=2e-3).inertial_states(t[None])).any() for t in times_s]
    assert not is_lost[0]
    assert all(is_lost[is_lost.index(True) + 2 :])
