"""Every notebook runs from top to bottom, in a copy of its folder with studies/ beside it."""

import shutil
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

ROOT = Path(__file__).parents[1]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def files_in(folder):
    paths = (path for path in folder.rglob("*") if "__pycache__" not in path.parts)
    return {path: path.stat().st_mtime_ns for path in paths if path.is_file()}


@each_notebook
def test_notebook_is_stored_without_outputs(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)


@each_notebook
def test_notebook_runs_and_leaves_its_folders_alone(path, tmp_path, monkeypatch):
    # The kernel chooses its own backend, as it does for a user.
    monkeypatch.delenv("MPLBACKEND", raising=False)
    for folder in ("notebooks", "studies"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    before = files_in(tmp_path)
    notebook = nbformat.read(path, as_version=4)
    resources = {"metadata": {"path": tmp_path / "notebooks"}}

    NotebookClient(notebook, timeout=300, resources=resources).execute()

    assert files_in(tmp_path) == before
    pictures = [
        output["data"]["image/png"]
        for cell in notebook.cells
        for output in cell.get("outputs", [])
        if "image/png" in output.get("data", {})
    ]
    assert pictures
    assert len(set(pictures)) == len(pictures)
