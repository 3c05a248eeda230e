# SPDX-License-Identifier: GPL-3.0-or-later
"""Several stations' signals to one list of frames."""
