# SPDX-License-Identifier: GPL-3.0-or-later
"""What lies outside the program: radios, Hamlib, gpsd, TNCs and web services."""
