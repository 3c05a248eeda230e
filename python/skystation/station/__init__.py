# SPDX-License-Identifier: GPL-3.0-or-later
"""The unattended station: its service, its uploads and its web page."""
