"""`bondline plot`, and saving."""

from pathlib import Path
from xml.etree import ElementTree

import matplotlib as mpl
import pytest
from click.testing import CliRunner

import bondline
from bondline import InputError, plots
from bondline.cli import main

STUDIES = Path(__file__).parents[2] / "studies"
FIVE_AXIS = STUDIES / "five_axis.toml"


@pytest.fixture
def invoke(tmp_path, monkeypatch):
    """Runs the command. SVG files keep their text as text."""
    monkeypatch.chdir(tmp_path)
    with mpl.rc_context({"svg.fonttype": "none"}):
        yield lambda *words: CliRunner().invoke(main, ["plot", *map(str, words)])


def text_of(path):
    texts = ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")
    return " ".join("".join(text.itertext()).strip() for text in texts)


@pytest.mark.parametrize(
    ("cube", "name", "start"),
    [("c.nc", "f.png", b"\x89PNG"), ("c.zarr", "f.PDF", b"%PDF"), ("c.nc", "new/f.svg", b"<?xml")],
)
def test_a_stored_cube_in_each_format(invoke, grid, cube, name, start):
    bondline.run(grid, cube).close()
    result = invoke(cube, "-o", name)
    assert (result.exit_code, result.stdout) == (0, "")
    assert Path(name).read_bytes().startswith(start)
    assert {path.name for path in Path().iterdir()} == {cube, Path(name).parts[0]}


def test_a_study_with_options(invoke):
    options = "-v tau_end -x plate_k --sel plate_thickness=0.2,0.4cm --isel beam_damage=-1"
    options += " --worst all --by plate_thickness --limit 1.5 --set load_udl=60"
    assert invoke(FIVE_AXIS, "-o", "f.svg", *options.split()).exit_code == 0
    text = text_of("f.svg")
    assert "Held at beam damage = 0.3." in text
    assert "over plate porosity and plate fiber angle" in text
    assert "limit 1.5 MPa" in text
    assert "plate thickness 2 mm 4 mm" in text


def test_distances_along_the_bond_ask_for_a_profile(invoke):
    assert invoke(FIVE_AXIS, "-o", "f.svg", "--sel", "x=0.3:0.5 m").exit_code == 0
    assert "300 325 350 375 400 425 450 475 500 distance from the plate end" in text_of("f.svg")


def test_cases_by_a_label(invoke):
    study = STUDIES / "cases" / "strengthening.toml"
    assert invoke(study, "-o", "f.svg", "--sel", "plate_material=cfrp").exit_code == 0
    text = text_of("f.svg")
    assert "Held at plate material = cfrp" in text
    assert "carbon strip" in text
    assert "steel plate" not in text


def test_a_user_s_text_stays_text(invoke, design):
    Path("cases.csv").write_text("name,plate_thickness\n_first,1\n$\\nope{$,2\n")
    study = design.replace(title="From $5 to $10 <b>\x07", cases_file="cases.csv", load_udl=[1, 2])
    plots.save(plots.plot(study), "f.svg")
    text = text_of("f.svg")
    for written in ("From $5 to $10 <b>", "_first", "$\\nope{$"):
        assert written in text


def test_nothing_is_replaced_unasked(invoke, design):
    Path("f.png").write_text("mine")
    result = invoke(FIVE_AXIS, "-o", "f.png")
    assert result.exit_code == 2
    assert "--overwrite" in result.stderr
    with pytest.raises(InputError, match="exists"):
        plots.save(plots.plot(design), "f.png")
    assert Path("f.png").read_text() == "mine"
    assert invoke(FIVE_AXIS, "-o", "f.png", "--overwrite", "--dpi", 30).exit_code == 0
    assert Path("f.png").read_bytes().startswith(b"\x89PNG")


def test_the_input_is_never_replaced(invoke):
    Path("study.svg").write_text(FIVE_AXIS.read_text())
    result = invoke("study.svg", "-o", "study.svg", "--overwrite")
    assert result.exit_code == 2
    assert Path("study.svg").read_text() == FIVE_AXIS.read_text()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("-o f.jpg", ".png or .svg or .pdf"),
        ("-o f.png --kind pie", "no kind of plot 'pie'"),
        ("-o f.png --sel plate_k=3", "nearest is 2"),
        ("-o f.png --worst all,plate_k", "not both"),
        ("-o f.png -y plate_k --by beam_damage", "by does not apply"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(invoke, words, message):
    result = invoke(FIVE_AXIS, *words.split())
    assert result.exit_code == 2
    assert message in result.stderr
    assert not list(Path().iterdir())


def test_a_range_with_a_step_is_not_taken_for_three_distances(invoke):
    result = invoke(FIVE_AXIS, "-o", "f.svg", "-k", "profile", "--sel", "x=0:500:10")
    assert result.exit_code == 2
    assert "give a range as 0:500" in result.stderr


@pytest.mark.parametrize("dpi", [0, "300", float("nan")])
def test_an_impossible_resolution_is_refused(tmp_path, grid, dpi):
    with pytest.raises(InputError, match="dots per inch"):
        plots.save(plots.line(grid), tmp_path / "f.png", dpi=dpi)
    assert not any(tmp_path.iterdir())
