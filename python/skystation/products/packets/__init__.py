# SPDX-License-Identifier: GPL-3.0-or-later
"""CCSDS above the frame: TM and AOS transfer frames, and the space packets that they carry."""
