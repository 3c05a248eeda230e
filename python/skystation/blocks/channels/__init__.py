# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks that stand in for what lies before the antenna."""
