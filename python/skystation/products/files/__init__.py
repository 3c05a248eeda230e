# SPDX-License-Identifier: GPL-3.0-or-later
"""Files that are sent in chunks: how frames hold the chunks, and putting them together."""
