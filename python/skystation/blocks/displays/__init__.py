# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks that draw in a Qt window."""
