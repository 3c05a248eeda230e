# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading a user's picture, and the built-in one."""

import io
import warnings
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps, UnidentifiedImageError

from ..errors import InputError
from ..text import read_bytes

MAX_FILE_BYTES = 100_000_000
_FORMATS = ("PNG", "JPEG", "GIF", "BMP", "TIFF", "WEBP", "PPM")
_BARS = ("white", "yellow", "cyan", "lime", "magenta", "red", "blue", "black")


def read_picture(path: Path) -> Image.Image:
    """As RGB, the right way up, on white where it was transparent."""
    data = read_bytes(path, MAX_FILE_BYTES)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            warnings.simplefilter("error", Image.DecompressionBombWarning)
            return _as_rgb(ImageOps.exif_transpose(Image.open(io.BytesIO(data), formats=_FORMATS)))
    except UnidentifiedImageError:
        raise InputError(f"{path}: not a picture in any of {', '.join(_FORMATS)}") from None
    except (Image.DecompressionBombWarning, Image.DecompressionBombError):
        raise InputError(f"{path}: over {Image.MAX_IMAGE_PIXELS:,} pixels; scale it down") from None
    except (OSError, ValueError, SyntaxError) as error:
        raise InputError(f"{path}: the picture is damaged ({error})") from None


def _as_rgb(picture: Image.Image) -> Image.Image:
    if picture.mode.startswith(("I", "F")):  # deep greys, which Pillow would clip at 255
        levels = np.nan_to_num(np.asarray(picture, float), posinf=0).clip(0)
        picture = Image.fromarray((levels * 255 / (levels.max() or 1)).round().astype(np.uint8))
    backdrop = Image.new("RGBA", picture.size, "white")
    return Image.alpha_composite(backdrop, picture.convert("RGBA")).convert("RGB")


def built_in_picture() -> Image.Image:
    """160×128: a planet's limb among stars, over colour bars."""
    y, x = np.mgrid[:128, :160]
    height = np.hypot(x - 50, y - 190) - 150  # above the surface
    land = np.sin(x / 13 + 2 * np.sin(y / 9)) + np.sin(y / 7 + np.sin(x / 5)) > 0.5
    surface = np.where(land[..., None], (70, 150, 60), (25, 80, 190)) * (1.2 - x[..., None] / 260)
    sky = np.exp(-np.maximum(height, 0) / 5)[..., None] * (120, 180, 255)
    sky[(x * x * 7 + y * y * 13 + x * y) % 211 == 5] = 255
    sky[np.hypot(x - 132, y - 22) < 9] = 225, 220, 200
    picture = Image.fromarray(np.where((height < 0)[..., None], surface, sky).astype(np.uint8))
    for number, colour in enumerate(_BARS):
        picture.paste(colour, (20 * number, 112, 20 * number + 20, 128))
    return picture
