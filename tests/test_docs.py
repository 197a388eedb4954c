"""The manual is true: its examples run, its links lead somewhere and its reference is current."""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
from click.testing import CliRunner

from bondline.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *ROOT.glob("studies/**/*.md")]


def blocks(page, language):
    """A block marked `py` in place of `python` needs something that a test cannot have."""
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"))


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("bondline ")]


def pages(having=bool):
    return pytest.mark.parametrize("page", list(filter(having, PAGES)), ids=lambda p: p.name)


@pytest.fixture
def beside_the_studies(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "studies", tmp_path / "studies")
    monkeypatch.chdir(tmp_path)
    yield
    plt.close("all")


@pages(lambda page: blocks(page, "python"))
def test_python_examples_run(page, beside_the_studies):
    names = {}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), names)
    assert len(names) > 1


def test_the_commands_of_the_readme_run(beside_the_studies):
    for arguments in commands(ROOT / "README.md"):
        result = CliRunner().invoke(main, arguments)
        assert result.exit_code == 0, result.output
    assert {"cube.nc", "cube.png", "cube.csv"} <= {path.name for path in Path().iterdir()}


@pages(commands)
def test_commands_use_only_options_that_exist(page):
    for name, *arguments in commands(page):
        known = {flag for option in main.commands[name].params for flag in option.opts}
        assert {word.split("=")[0] for word in arguments if re.match(r"--?\w", word)} <= known


@pages()
def test_links_lead_somewhere(page):
    text = re.sub(r"(?s)```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"))
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [page.name for page in ROOT.glob("docs/*.md") if page.name not in readme] == []


def test_the_reference_is_current():
    script = runpy.run_path(str(ROOT / "docs" / "make_reference.py"))
    stale = "Run python docs/make_reference.py"
    assert script["PAGE"].read_text(encoding="utf-8") == script["reference"](), stale
