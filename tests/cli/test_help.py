# SPDX-License-Identifier: GPL-3.0-or-later
import re

import pytest


@pytest.mark.parametrize("group", ["", "budget", "elements", "link", "satellites", "study"])
def test_no_summary_is_cut_short(cli, group):
    summaries = cli(*group.split(), "--help").stdout.partition("Commands:")[2]
    assert summaries and not re.search(r"\.\.\.$", summaries, re.MULTILINE)
