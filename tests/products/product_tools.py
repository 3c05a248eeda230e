# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames in, and a folder of products out."""

import io
import json
import random

import numpy as np
from gnuradio.skystation.link import kiss
from gnuradio.skystation.outputs.contents import Contents
from gnuradio.skystation.outputs.products import Products
from gnuradio.skystation.products.files.layout import load_layouts
from gnuradio.skystation.products.pictures.files import built_in_picture
from gnuradio.skystation.results.heard import Frame
from PIL import Image


def receive(folder, frames, layout=None, **how):
    """One pass by a receiver that has just started. Gives each frame's added keys."""
    annotators = Contents(), Products(folder, load_layouts(layout) if layout else [], False)
    results = []
    for data in frames:
        heard = data if isinstance(data, Frame) else Frame(data, "mode", contents="unknown", **how)
        for annotator in annotators:
            heard = annotator.annotate(heard)
        results.append(heard.notes)
    for annotator in annotators:
        annotator.close()
    return results


def names(folder):
    return sorted(path.name for path in folder.glob("[!.]*"))


def gaps_in(path):
    """As ranges. One with no end is left out."""
    pairs = (line.split("-") for line in path.read_text().splitlines()[1:])
    return [range(int(first), int(last) + 1) for first, last in pairs if last]


def noise(count, seed=0):
    return random.Random(seed).randbytes(count)


def losing_a_third(frames, seed):
    rng = random.Random(seed)
    return [frame for frame in frames if rng.random() > 1 / 3]


def planet_jpeg(turn=None, **options):
    picture = built_in_picture() if turn is None else built_in_picture().transpose(turn)
    picture.save(file := io.BytesIO(), "JPEG", **options)
    return file.getvalue()


def pixels(source):
    source = io.BytesIO(source) if isinstance(source, bytes) else source
    return np.asarray(Image.open(source).convert("RGB"), int)


def kiss_file(path, frames):
    path.write_bytes(b"".join(map(kiss.encode, frames)))
    return path


def real_frames(shared, name):
    folder = shared / "recordings/products"
    if name.endswith(".kiss"):
        packets = kiss.Decoder().feed((folder / name).read_bytes())
        return [one.data for one in packets if one.command == kiss.Command.DATA]
    entries = json.loads((folder / "expected.json").read_text())
    return next(list(map(bytes.fromhex, one["frames"])) for one in entries if one["file"] == name)
