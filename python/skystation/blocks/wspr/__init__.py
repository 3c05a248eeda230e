# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks that send and log WSPR."""
