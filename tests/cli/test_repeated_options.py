# SPDX-License-Identifier: GPL-3.0-or-later
import click
import pytest
from click.testing import CliRunner
from gnuradio.skystation.cli.main import skystation


def leaves(group, words=()):
    context = click.Context(group)
    for name in group.list_commands(context):
        command = group.get_command(context, name)
        if isinstance(command, click.Group):
            yield from leaves(command, (*words, name))
        else:
            yield (*words, name), command


def refusal(*arguments):
    result = CliRunner().invoke(skystation, arguments)
    assert result.exit_code == 2, result.output
    return result.output


def test_no_command_drops_a_value():
    tried = 0
    for words, command in leaves(skystation):
        for option in command.params:
            if isinstance(option, click.Option) and not (option.is_flag or option.multiple):
                name, count = option.opts[-1], option.nargs
                said = refusal(*words, name, *"1" * count, name, *"2" * count)
                assert f"{name} is given as" in said
                tried += 1
    assert tried > 200


def test_flags_that_contradict_each_other():
    assert "--iq and --audio contradict" in refusal("decode", "a.wav", "--iq", "--json", "--audio")


@pytest.mark.parametrize("again", [["--geo=10"], ["--json"]])
def test_the_same_value_again_loses_nothing(again):
    arguments = ["look", "--geo", "10", "--station", "-6,20", "--json", *again]
    assert "azimuth_deg" in CliRunner().invoke(skystation, arguments).output
