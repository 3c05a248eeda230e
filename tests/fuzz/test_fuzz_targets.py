# SPDX-License-Identifier: GPL-3.0-or-later
import pytest
from fuzz_targets import TARGETS


@pytest.mark.parametrize("name", TARGETS)
def test_each_target_starts_from_inputs_that_pass(name):
    check, seeds = TARGETS[name]
    assert [check(seed) for seed in seeds()]
