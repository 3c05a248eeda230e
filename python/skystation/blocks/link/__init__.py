# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks that carry frames between stations and programs."""
