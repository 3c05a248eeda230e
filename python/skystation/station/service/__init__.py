# SPDX-License-Identifier: GPL-3.0-or-later
"""The station that runs by itself: its schedule, its receiving process and what it keeps."""
