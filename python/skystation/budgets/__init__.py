# SPDX-License-Identifier: GPL-3.0-or-later
"""Link budgets: plain arithmetic, with no flowgraph."""
