# SPDX-License-Identifier: GPL-3.0-or-later
"""Pictures in AX.25 frames, each of which can be shown without the others."""
