# SPDX-License-Identifier: GPL-3.0-or-later
"""Flowgraphs that turn a radio or a recording into frames and spots."""
