# SPDX-License-Identifier: GPL-3.0-or-later
"""One module per section of the measurements page, each with `measure(scratch) -> str`."""
