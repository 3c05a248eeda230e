# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks that join a flowgraph to a radio."""
