"""Runs what the manual shows. A comment on the line before a block changes how:

<!-- file: NAME --> writes it to that file, <!-- exit N --> expects that exit code, and
<!-- not run --> skips it.
"""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from experiments.cli import COMMANDS, main
from experiments.reports.figures import style
from tests.conftest import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
NEED_WORKERS = ("heuristics.md", "python.md", "sweeps.md")
BLOCK = re.compile(r"^(?:<!-- ([^\n]*?) -->\n)?```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def blocks(page):
    found = BLOCK.findall(page.read_text(encoding="utf-8"))
    return [
        (remark, language, text)
        for remark, language, text in found
        if remark.startswith("file: ") or (language in ("sh", "python") and remark != "not run")
    ]


def exit_code(line):
    """A plain command runs here, which saves the seconds that a new interpreter takes."""
    if line.startswith("mwfs ") and not set(line) & set("$|<>;&*"):
        return main(shlex.split(line, comments=True)[1:])
    return subprocess.run(line, shell=True).returncode


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name
)
def test_what_a_page_shows_runs(page, tmp_path, monkeypatch, request):
    # Other tests look at the images and at the workers, which take most of an example's time.
    monkeypatch.setattr(style, "render", lambda *_: b"")
    if page.name not in NEED_WORKERS:
        request.getfixturevalue("no_workers")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    names = {"__name__": "__main__"}
    for remark, language, text in blocks(page):
        if remark.startswith("file: "):
            file = Path(remark.removeprefix("file: "))
            file.parent.mkdir(exist_ok=True)
            file.write_text(text, encoding="utf-8")
        elif language == "python":
            exec(text, names)
        else:
            codes = map(exit_code, text.replace("\\\n", " ").splitlines())
            assert next(filter(None, codes), 0) == int(remark.removeprefix("exit ") or 0), text


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    for page in [*PAGES, *ROOT.glob("reports/**/*.md")]:
        for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


@pytest.mark.parametrize("name", COMMANDS)
def test_help_shows_an_example(in_process, name):
    assert re.search(rf"examples?:\s+mwfs {name}", in_process(name, "--help").stdout)
