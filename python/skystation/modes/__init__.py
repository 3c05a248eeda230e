# SPDX-License-Identifier: GPL-3.0-or-later
"""Transmitters and framings as data."""
