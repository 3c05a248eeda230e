# SPDX-License-Identifier: GPL-3.0-or-later
"""Slow-scan television: pictures to tones, and tones to pictures."""
