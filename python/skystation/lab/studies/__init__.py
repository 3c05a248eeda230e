# SPDX-License-Identifier: GPL-3.0-or-later
"""The published experiments, run on the real blocks."""
