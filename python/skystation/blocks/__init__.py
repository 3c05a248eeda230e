# SPDX-License-Identifier: GPL-3.0-or-later
"""Python and hierarchical blocks, one to a module, in folders by Companion's categories."""
