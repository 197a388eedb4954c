import re

import pytest
from click.testing import CliRunner

import bondline
from bondline.cli import main


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.filterwarnings("error::bondline.BondlineWarning")
def test_the_starter_runs_as_it_is_and_with_every_suggested_line(tmp_path):
    assert CliRunner().invoke(main, ["new"]).exit_code == 0
    assert bondline.sweep("study.toml").tau_end.shape == (4, 11)

    text = re.sub(r"(?m)^# (\w+ = |\[)", r"\1", (tmp_path / "study.toml").read_text())
    (tmp_path / "all.toml").write_text(text.replace('"tau_end",', '"tau", "utilization",'))
    assert bondline.sweep("all.toml").tau.notnull().all()


def test_an_existing_file_is_kept_unless_told(tmp_path):
    (tmp_path / "mine.toml").write_text("mine")
    refused = CliRunner().invoke(main, ["new", "mine.toml"])
    assert (refused.exit_code, (tmp_path / "mine.toml").read_text()) == (2, "mine")
    assert "--overwrite" in refused.stderr

    CliRunner().invoke(main, ["new", "mine.toml", "--overwrite"])
    assert "[beam]" in (tmp_path / "mine.toml").read_text()
