# SPDX-License-Identifier: GPL-3.0-or-later
"""Flowgraphs that turn frames and WSPR messages into samples."""
