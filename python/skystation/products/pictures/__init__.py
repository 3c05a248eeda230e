# SPDX-License-Identifier: GPL-3.0-or-later
"""Pictures in frames: our own tiles, SSDV, Meteor's LRPT, and JPEG files with gaps."""
