# SPDX-License-Identifier: GPL-3.0-or-later
"""The `skystation` command: one module per command, which parses, calls and prints."""
