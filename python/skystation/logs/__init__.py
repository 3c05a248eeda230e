# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading a station's folder, of any release, while the station may be writing to it."""
