# SPDX-License-Identifier: GPL-3.0-or-later
"""Two-way modems, on a radio, a sound card or UDP audio."""
