# SPDX-License-Identifier: GPL-3.0-or-later
"""Every block, as Companion makes it from its entry in grc/."""

import inspect
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile
import yaml
from companion import ROOT, environment, grcc
from gnuradio import gr, skystation

ENTRIES = {
    path.name.removeprefix("skystation_").removesuffix(".block.yml"): yaml.safe_load(
        path.read_bytes()
    )
    for path in sorted(ROOT.glob("grc/*.block.yml"))
}
each_entry = pytest.mark.parametrize("name", ENTRIES)

ORBIT = {"sat": "GEO 25.9E", "station": "JO62"}
# What a user must fill in, such as a carrier for audio, and ports that are not the test's own.
FILLED_IN = {
    "bpsk_modulator": {"carrier_hz": "1500"},
    "decay_panel": {
        "elements": str(ROOT / "docs/examples/lapan-tubsat.tle"),
        "sat": "",
        "station": "JO62",
    },
    "hamlib_rig": {"address": ""},
    "hamlib_rotator": {"address": ""},
    "link_meter": {"callsign": "N0CALL"},
    "satellite_channel": ORBIT,
    "hf_demodulator": {"carrier_hz": "6000"},
    "kiss_server": {"port": "0"},
    "orbit_doppler": ORBIT,
    "pointing": ORBIT,
    "recording_source": {"path": "input.wav"},
    "telemetry_decoder": {"layout": str(ROOT / "docs/examples/beacon.yaml")},
    "satellite_namer": {
        "elements": str(ROOT / "docs/examples/lapan-tubsat.tle"),
        "station": "JO62",
    },
    "satellite_receiver": {"transmitters": str(ROOT / "docs/examples/teamsat.yml")},
    "wspr_encoder": {"message": "K1ABC FN42 37"},
    "udp_audio_source": {"port": "0"},
    "udp_iq_source": {"port": "0"},
}


def block(name, kind, **parameters):
    return {"name": name, "id": kind, "parameters": parameters, "states": {"state": "enabled"}}


def choices(entry):
    """The defaults, then each other option of each drop-down list in turn."""
    yield {}
    for parameter in entry["parameters"]:
        if parameter["dtype"] == "enum":
            others = [one for one in map(str, parameter["options"]) if one != parameter["default"]]
            yield from ({parameter["id"]: one} for one in others)


def count(port, entry, values):
    """A port's multiplicity, which may be an expression in the parameters."""
    names = {}
    for one in entry["parameters"]:
        value = values[one["id"]] if one["dtype"] == "enum" else str(one.get("default", ""))
        names[one["id"]] = int(value) if value.isdigit() else value
        if attributes := one.get("option_attributes"):
            place = list(map(str, one["options"])).index(value)
            chosen = {name: options[place] for name, options in attributes.items()}
            names[one["id"]] = type("Option", (str,), chosen)(value)
    return int(eval(str(port.get("multiplicity", 1)).strip("${ }"), names))


def wiring(name, entry, values, alone=None):
    """A block at the far end of each port, but of the optional outputs only `alone`, if given."""
    blocks, connections = [], []
    for side in "inputs", "outputs":
        streams = 0
        ports = [port for port in entry.get(side, ()) for _ in range(count(port, entry, values))]
        for number, port in enumerate(ports):
            other = f"{name}_{side}_{number}"
            if port["domain"] == "message":
                kind = "blocks_message_strobe" if side == "inputs" else "blocks_message_debug"
                blocks.append(block(other, kind, period="20"))
                ends = [name, port["id"]], [other, "strobe" if side == "inputs" else "store"]
            else:
                dtype = values.get(port["dtype"].strip("${ }"), port["dtype"])
                if side == "outputs" and port.get("optional") and alone not in (None, streams):
                    streams += 1
                    continue
                kind = "blocks_null_source" if side == "inputs" else "blocks_null_sink"
                blocks.append(block(other, kind, type=dtype))
                ends = [name, str(streams)], [other, "0"]
                streams += 1
            connections.append(ends[1] + ends[0] if side == "inputs" else ends[0] + ends[1])
    return blocks, connections


def flowgraph_of(name):
    """The block for each choice and optional output. Variables hold its values, for callbacks."""
    entry = ENTRIES[name]
    values = {one["id"]: str(one.get("default", "")) for one in entry["parameters"]}
    values |= FILLED_IN.get(name, {})
    assert not values.get("address") and values.get("port", "0") == "0", "add it to FILLED_IN"
    blocks, connections = [block("samp_rate", "variable", value="48000")], []
    for one in entry["parameters"]:
        if one["dtype"] not in ("enum", "gui_hint"):
            is_text = one["dtype"] in ("string", "file_open", "file_save")
            value = repr(values[one["id"]]) if is_text else values[one["id"]]
            value = f"float({value})" if one["dtype"] == "real" else value
            blocks.append(block(f"my_{one['id']}", "variable", value=value))
            values[one["id"]] = f"my_{one['id']}"
    streams = [port for port in entry.get("outputs", ()) if port["domain"] == "stream"]
    cases = [(choice, None) for choice in choices(entry)]
    cases += [({}, number) for number, port in enumerate(streams) if port.get("optional")]
    for number, (choice, alone) in enumerate(cases):
        others, wires = wiring(f"tried{number}", entry, values | choice, alone)
        blocks += [block(f"tried{number}", entry["id"], **values | choice), *others]
        connections += wires
    options = block("options", "options", id=f"try_{name}", generate_options="qt_gui")
    del options["name"], options["id"]
    metadata = {"file_format": 1}
    return {"options": options, "blocks": blocks, "connections": connections, "metadata": metadata}


def test_every_block_compiles_starts_survives_wild_values_and_stops(tmp_path):
    soundfile.write(tmp_path / "input.wav", np.random.default_rng(1).random((999, 2)) - 0.5, 48000)
    for name in ENTRIES:
        (tmp_path / f"try_{name}.grc").write_text(yaml.safe_dump(flowgraph_of(name)))
    grcc(tmp_path.glob("*.grc"), tmp_path)
    programs = [f"try_{name}.py" for name in ENTRIES]
    command = [sys.executable, Path(__file__).with_name("exercise.py"), *programs]
    done = subprocess.run(
        command, cwd=tmp_path, env=environment(tmp_path), capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    assert re.findall(r"^exercised (.*)", done.stdout, re.MULTILINE) == programs


def test_every_block_has_an_entry():
    blocks = {name for name in skystation.__all__ if name.islower()}
    blocks = {name for name in blocks if not inspect.isfunction(getattr(skystation, name))}
    assert blocks - ENTRIES.keys() == {"message_queue"}  # only Python can read its queue
    assert ENTRIES.keys() - blocks == {"setup"}


def test_no_label_is_also_a_stock_blocks():
    stock = set()
    for path in Path(gr.prefix(), "share/gnuradio/grc/blocks").glob("*.block.yml"):
        if not path.name.startswith("skystation_"):
            stock.update(re.findall(r"^label: ['\"]?([^'\"\n]*)", path.read_text().lower(), re.M))
    assert "costas loop" in stock
    assert not stock & {entry["label"].lower() for entry in ENTRIES.values()}


@each_entry
def test_an_entry_documents_its_message_ports(name):
    entry = ENTRIES[name]
    for side in "input", "output":
        for port in entry.get(f"{side}s", ()):
            if port["domain"] == "message":
                assert f"{side.title()} {port['id']}:" in entry["documentation"]


@each_entry
def test_an_entry_checks_its_numbers_and_gives_their_units(name):
    entry = ENTRIES[name]
    checks = " ".join(entry.get("asserts", ()))
    for parameter in entry["parameters"]:
        if parameter["dtype"] in ("int", "real"):
            assert re.search(rf"\b{parameter['id']}\b", checks), parameter["id"]
        if re.search(r"_(hz|s|deg|km|db|dbm)$", parameter["id"]):
            assert parameter["label"].endswith(")"), parameter["label"]
