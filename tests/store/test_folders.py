from pathlib import Path

import pytest

import bondline
from bondline import InputError
from bondline.store.folders import whole_file
from store.cubes import assert_holds, names_in, point


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_file_that_appears_during_the_writing_is_kept():
    def write():
        with whole_file("out.csv", overwrite=False) as draft:
            draft.write_text("ours")
            Path("out.csv").write_text("theirs")

    with pytest.raises(InputError, match="exists"):
        write()
    assert Path("out.csv").read_text() == "theirs"
    assert names_in(Path()) == ["out.csv"]


def test_a_failed_write_replaces_nothing():
    def write():
        with whole_file("out.csv", overwrite=True) as draft:
            draft.write_text("half")
            raise OSError("disk full")

    Path("out.csv").write_text("old")
    with pytest.raises(OSError, match="disk full"):
        write()
    assert Path("out.csv").read_text() == "old"
    assert names_in(Path()) == ["out.csv"]


def test_a_name_may_start_with_a_tilde():
    bondline.run(point(), "~$old.nc").close()
    assert names_in(Path()) == ["~$old.nc"]
    assert_holds("~$old.nc", point())
    Path("~$cases.csv").write_text("plate_thickness,load_udl\n2,10\n4,20\n")
    assert point(cases_file="~$cases.csv").sizes == {"case": 2}


def test_what_is_no_path_is_refused():
    with pytest.raises(InputError, match="not a Study"):
        bondline.open_cube(point())
