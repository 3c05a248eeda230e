# SPDX-License-Identifier: GPL-3.0-or-later
"""WSPR's bands, spots and files. The coding and the decoder are C++."""
