# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks that receive, send and show frames."""
