# SPDX-License-Identifier: GPL-3.0-or-later
"""Radios: USRPs through gr-uhd, and others through gr-soapy."""

from .duplex import Radio, open_radio

__all__ = ["Radio", "open_radio"]
