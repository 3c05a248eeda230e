# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames to packets, files and pictures, and senders that stand in for a satellite."""
