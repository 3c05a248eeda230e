# SPDX-License-Identifier: GPL-3.0-or-later
"""The YAML file of defaults, a module for each kind of section."""
