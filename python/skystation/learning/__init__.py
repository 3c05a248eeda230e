# SPDX-License-Identifier: GPL-3.0-or-later
"""Works an unknown framing out from its bursts.

`bursts` lines the packets up. `crcs`, `block_codes` and `unchecked` each propose descriptions, and
`search` has the real deframer try them. `report` puts the outcome into words and SatYAML.
"""
