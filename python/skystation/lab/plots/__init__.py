# SPDX-License-Identifier: GPL-3.0-or-later
"""Pictures, drawn with Matplotlib and no screen."""
