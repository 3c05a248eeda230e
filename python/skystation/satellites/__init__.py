# SPDX-License-Identifier: GPL-3.0-or-later
"""Satellites by name, and their transmitters, from SatYAML files and from SatNOGS DB."""
