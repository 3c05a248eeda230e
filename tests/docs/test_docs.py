# SPDX-License-Identifier: GPL-3.0-or-later
"""The manual's sh and python examples run, its links resolve, and its reference is whole."""

import dataclasses
import importlib
import os
import pkgutil
import re
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from gnuradio.skystation import config
from markdown_it import MarkdownIt

from conftest import BUILD

ROOT = Path(__file__).resolve().parents[2]
PAGES = sorted([*ROOT.glob("README.md"), *ROOT.glob("docs/**/*.md")])
WORKSHEETS = sorted(ROOT.glob("docs/lab/*.md"))
SET_UP = re.compile(r"^(scripts/run|scripts/test|bench/run)\b.*$", re.MULTILINE)
REACHES_OUT = re.compile(
    r"\b(sudo|git clone|pip install|elements update|skystation (receive|send|tnc|link|track))\b"
    r"|skystation station(?!.* --plan)|skystation doctor.* --config"
    r"|--(radio|rotator|rig)\b|addr="
)


def tokens(page):
    return MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8"))


def examples(page):
    fences = [token for token in tokens(page) if token.info in ("sh", "python")]
    found = [(fence.info, SET_UP.sub("", fence.content)) for fence in fences]
    return [(language, code) for language, code in found if code.strip()]


def as_python(language, code):
    if language == "python":
        return code
    return f"__import__('subprocess').check_call({['bash', '-euxo', 'pipefail', '-c', code]!r})"


def anchors(page):
    parts = tokens(page)
    titles = [parts[at + 1].content for at, one in enumerate(parts) if one.type == "heading_open"]
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def links(page):
    inline = [child for token in tokens(page) for child in token.children or ()]
    return [one.attrs[key] for one in inline for key in ("href", "src") if key in one.attrs]


def configuration_sections():
    """The keys that the file can set, for each dataclass of the `config` package."""
    for found in pkgutil.walk_packages(config.__path__, f"{config.__name__}."):
        for name, one in vars(importlib.import_module(found.name)).items():
            if dataclasses.is_dataclass(one) and one.__module__ == found.name:
                keys = {key.name for key in dataclasses.fields(one) if "reader" in key.metadata}
                yield pytest.param(keys, id=name)


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: str(page.relative_to(ROOT)))


@each([page for page in PAGES if examples(page)])
def test_the_examples_run_in_order(page, tmp_path):
    program = "\n".join(as_python(*example) for example in examples(page))
    assert not REACHES_OUT.search(program), "mark it as console: it needs a radio or the network"
    if page not in WORKSHEETS:  # a student starts in an empty folder
        shutil.copytree(ROOT / "docs/examples", tmp_path, dirs_exist_ok=True)
    environment = {
        **os.environ,
        "HOME": str(tmp_path),
        "PATH": f"{BUILD / 'bin'}:{Path(sys.executable).parent}:{os.environ['PATH']}",
    }
    done = subprocess.run(
        [sys.executable, "-c", program],
        cwd=tmp_path,
        env=environment,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "Traceback" not in done.stderr


@each(WORKSHEETS)
def test_a_worksheet_ends_with_an_answer_to_each_question(page):
    _, *parts = re.split(r"^## (.*)\n", page.read_text(encoding="utf-8"), flags=re.MULTILINE)
    titles = parts[::2]
    assert [*titles[:2], *titles[-2:]] == ["The idea", "Steps", "Questions", "Answers"]
    questions, answers = (re.findall(r"^\d+\.", text, re.MULTILINE) for text in parts[-3::2])
    assert questions and questions == answers


@each(PAGES)
def test_the_links_resolve(page):
    broken = []
    for link in map(urlsplit, links(page)):
        target = page.parent / unquote(link.path) if link.path else page
        if not link.scheme and not (
            target.exists() and (not link.fragment or unquote(link.fragment) in anchors(target))
        ):
            broken.append(link.geturl())
    assert not broken


def test_every_page_and_picture_is_linked():
    linked = {(page.parent / urlsplit(one).path).resolve() for page in PAGES for one in links(page)}
    assert {*ROOT.glob("docs/**/*.md"), *ROOT.glob("docs/images/*")} - linked == set()


@pytest.mark.parametrize("keys", list(configuration_sections()))
def test_every_configuration_key_is_in_the_reference(keys):
    """A section's keys must share one prefix, so that a namesake elsewhere does not count."""
    text = (ROOT / "docs/reference/configuration.md").read_text(encoding="utf-8")
    written = set(re.findall(r"`([\w.]+)`", text))
    prefixes = {name[: name.rfind(".") + 1] for name in written}
    missing = ({key for key in keys if prefix + key not in written} for prefix in prefixes)
    assert not min(missing, key=len), "write it as `section.key`"


def test_the_block_reference_is_current():
    from block_reference import PAGE, page

    assert PAGE.read_text(encoding="utf-8") == page(), "run scripts/block_reference.py"
