# SPDX-License-Identifier: GPL-3.0-or-later
"""`decode`, `scan` and `encode` as one call each, for programs and for the commands."""
