# SPDX-License-Identifier: GPL-3.0-or-later
"""What frames add up to: packets, telemetry, files and pictures."""
