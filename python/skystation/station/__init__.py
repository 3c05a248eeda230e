# SPDX-License-Identifier: GPL-3.0-or-later
"""Everything that touches the outside: radios, Hamlib, configuration and the schedule."""
