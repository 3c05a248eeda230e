# SPDX-License-Identifier: GPL-3.0-or-later
"""Options that several commands share."""
