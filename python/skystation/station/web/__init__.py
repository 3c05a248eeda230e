# SPDX-License-Identifier: GPL-3.0-or-later
"""The station's web page and its one-file report. Both only read the station's folder."""
