# SPDX-License-Identifier: GPL-3.0-or-later
"""AX.25 and what travels in it, as plain functions and state machines."""
