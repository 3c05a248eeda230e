# SPDX-License-Identifier: GPL-3.0-or-later
"""The published experiments, and the plots that the commands draw."""
