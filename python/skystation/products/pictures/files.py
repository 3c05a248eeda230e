# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading a user's picture or a received one, and the built-in one."""

import io
import warnings
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps, UnidentifiedImageError

from ...base.errors import InputError
from ...base.text import read_bytes
from .jpeg import MOST_PIXELS
from .pieces import MAX_SIDE_PIXELS

MAX_FILE_BYTES = 100_000_000
_FORMATS = ("PNG", "JPEG", "GIF", "BMP", "TIFF", "WEBP", "PPM")
_ORIENTATION = 0x112  # the Exif tag
_STRIP_PIXELS = 1 << 20
_BARS = ("white", "yellow", "cyan", "lime", "magenta", "red", "blue", "black")


def read_picture(path: Path) -> Image.Image:
    """As RGB, the right way up, on white where it was transparent.

    One with twice the side that can be sent is scaled down as it is read, to save memory.
    """
    data = read_bytes(path, MAX_FILE_BYTES)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            warnings.simplefilter("error", Image.DecompressionBombWarning)
            stored = Image.open(io.BytesIO(data), formats=_FORMATS)
            factor = _reduction(stored)
            stored.draft(None, (stored.width // factor or 1, stored.height // factor or 1))  # JPEG
            picture = _reduced_rgb(stored)
            picture.getexif()[_ORIENTATION] = stored.getexif().get(_ORIENTATION, 1)
            return ImageOps.exif_transpose(picture)
    except UnidentifiedImageError:
        raise InputError(f"{path}: not a picture in any of {', '.join(_FORMATS)}") from None
    except (Image.DecompressionBombWarning, Image.DecompressionBombError):
        raise InputError(f"{path}: over {Image.MAX_IMAGE_PIXELS:,} pixels; scale it down") from None
    except (OSError, ValueError, SyntaxError) as error:
        raise InputError(f"{path}: the picture is damaged ({error})") from None


def received_picture(path: Path) -> Image.Image | None:
    """As RGB; None if it is no picture, or a vast one. A file from the air may be anything."""
    try:
        with Image.open(path, formats=["PNG", "JPEG", "GIF"]) as picture:
            return picture.convert("RGB") if picture.width * picture.height <= MOST_PIXELS else None
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        return None


def _reduction(picture: Image.Image) -> int:
    return max(1, max(picture.size) // MAX_SIDE_PIXELS)


def _reduced_rgb(stored: Image.Image) -> Image.Image:
    """Works a strip at a time, so that there is never a second copy at full size."""
    stored.load()  # Pillow turns a TIFF upright here, which may change its size
    factor = _reduction(stored)
    rows = factor * max(1, _STRIP_PIXELS // (stored.width * factor))
    boxes = [
        (0, top, stored.width, min(top + rows, stored.height))
        for top in range(0, stored.height, rows)
    ]
    is_deep = stored.mode.startswith(("I", "F"))  # greys that Pillow would clip at 255
    white = max(_levels(stored.crop(box)).max() for box in boxes) if is_deep else 0
    picture = Image.new("RGB", (-(-stored.width // factor), -(-stored.height // factor)))
    for box in boxes:
        strip = stored.crop(box)
        if is_deep:
            strip = Image.fromarray((_levels(strip) * 255 / (white or 1)).round().astype(np.uint8))
        backed = Image.alpha_composite(
            Image.new("RGBA", strip.size, "white"), strip.convert("RGBA")
        )
        picture.paste(backed.convert("RGB").reduce(factor), (0, box[1] // factor))
    return picture


def _levels(strip: Image.Image) -> NDArray[np.float64]:
    levels: NDArray[np.float64] = np.nan_to_num(np.asarray(strip, float), posinf=0).clip(0)
    return levels


def built_in_picture(width: int = 160) -> Image.Image:
    """A planet's limb among stars, over colour bars. It is drawn on a grid of 160×128."""
    scale = width / 160
    y, x = np.mgrid[: round(128 * scale), :width] / scale
    height = np.hypot(x - 50, y - 190) - 150  # above the surface
    land = np.sin(x / 13 + 2 * np.sin(y / 9)) + np.sin(y / 7 + np.sin(x / 5)) > 0.5
    surface = np.where(land[..., None], (70, 150, 60), (25, 80, 190)) * (1.2 - x[..., None] / 260)
    sky = np.exp(-np.maximum(height, 0) / 5)[..., None] * (120, 180, 255)
    column, row = np.floor(x), np.floor(y)
    sky[(column * column * 7 + row * row * 13 + column * row) % 211 == 5] = 255
    sky[np.hypot(x - 132, y - 22) < 9] = 225, 220, 200
    picture = Image.fromarray(np.where((height < 0)[..., None], surface, sky).astype(np.uint8))
    for number, colour in enumerate(_BARS):
        left, top, right = (round(scale * edge) for edge in (20 * number, 112, 20 * number + 20))
        picture.paste(colour, (left, top, right, picture.height))
    return picture
