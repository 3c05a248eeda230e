# SPDX-License-Identifier: GPL-3.0-or-later
"""For each modulation, the chains of blocks that demodulate and modulate it."""
