# SPDX-License-Identifier: GPL-3.0-or-later
"""What `skystation doctor` looks at. Each check yields findings."""
