# SPDX-License-Identifier: GPL-3.0-or-later
"""What every other package needs: errors, units, files, text, the network and the terminal."""
