# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings of IQ or receiver audio, read and written a chunk at a time."""

from .model import Capture, Hints, Recording
from .reading import open_recording
from .writing import RecordingWriter, create_recording

__all__ = ["Capture", "Hints", "Recording", "RecordingWriter", "create_recording", "open_recording"]
