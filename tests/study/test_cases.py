import numpy as np
import pytest
from numpy.testing import assert_array_equal
from openpyxl import Workbook

import bondline
from bondline import BondlineWarning, InputError
from bondline.study.cases import read_cases

pytestmark = pytest.mark.filterwarnings("error")

PLAIN = "name,beam_E [GPa],plate_thickness,plate_material\nA,30.5,1.2,cfrp\nB,,4,\nC,28,6,gfrp\n"


@pytest.fixture
def read(tmp_path):
    def read(content, encoding="utf-8", **options):
        path = tmp_path / "cases.csv"
        if isinstance(content, str):
            path.write_bytes(content.encode(encoding))
        else:
            book = Workbook()
            for row in content:
                book.active.append(row)
            book.save(path := path.with_suffix(".xlsx"))
        return read_cases(path, **options)

    return read


@pytest.mark.parametrize(
    ("content", "encoding"),
    [
        (PLAIN, "utf-8"),
        (PLAIN.replace("\n", "\r\n"), "utf-8-sig"),
        (PLAIN.replace(",", "\t"), "utf-16"),
        (PLAIN.replace(",", ";").replace(".", ","), "cp1252"),
        ("Test series 4\n\n" + PLAIN.replace("\nB", "\n,,,\nB") + "\n\n", "utf-8"),
        (PLAIN.replace("beam_E [GPa]", "Beam E (GPa)").replace("plate_", "PLATE."), "utf-8"),
        (PLAIN.replace("[GPa]", "[GPA]").replace("ness", "ness [Mm]"), "utf-8"),
        (PLAIN.replace("cfrp", "CFRP").replace("B,,4,", "B,-,4,n/a"), "utf-8"),
        (PLAIN.replace("28,6", "28000 MPa,0.6 cm"), "utf-8"),
        (PLAIN.replace(" [GPa]", "").replace("\nA", "\n,GPa,mm,\nA"), "utf-8"),
        (
            [
                ["Test series 4"],
                [],
                ["name", "beam_E [GPa]", "plate_thickness", "plate_material"],
                ["A", 30.5, "1,2", "cfrp"],
                ["B", None, 4],
                ["C", 28, 6, "gfrp "],
            ],
            None,
        ),
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(read, content, encoding):
    cases = read(content, encoding)
    assert list(cases.inputs) == ["beam_E", "plate_thickness", "plate_material"]
    assert_array_equal(cases.inputs["beam_E"], [30500, np.nan, 28000])
    assert_array_equal(cases.inputs["plate_thickness"], [1.2, 4, 6])
    assert cases.inputs["plate_material"].tolist() == ["cfrp", "", "gfrp"]
    assert cases.labels["name"].tolist() == ["A", "B", "C"]


def test_converted_numbers_are_those_a_person_would_type(read):
    cases = read("beam_span [m],beam_damage [%],plate_k,plate_layers_1_E\n1.1,7,inf,9e3\n")
    values = {name: column.item() for name, column in cases.inputs.items()}
    assert list(values.values()) == [1100, 0.07, np.inf, 9000]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("28", "2B", r"line 4, column 'beam_E \[GPa\]'"),
        ("28", "high", r"line 4, column 'beam_E \[GPa\]'.*give a number"),
        ("28", "#N/A", r"line 4, column 'beam_E \[GPa\]'.*#N/A"),
        (",4,", ",-4,", "line 3, column 'plate_thickness'.*above 0"),
        (",4,", ",4 kN,", "line 3, column 'plate_thickness'.*wrong kind"),
        ("gfrp", "gfpr", "line 4, column 'plate_material'.*Did you mean"),
        ("[GPa]", "[mm]", r"column 'beam_E \[mm\]'.*wrong kind"),
        ("name", "Beam e", "columns 1 .* and 2 .* both give beam_E"),
        ("plate_thickness", "plate_thicknes", "Did you mean 'plate_thickness'"),
        ("plate_thickness", "plate_thickness_mm", "A unit goes in brackets"),
        (PLAIN, "colour,price\nred,3\n", "no column is named after an input"),
        (PLAIN, "1,2\n3,4\n", "Add a header row"),
    ],
)
def test_a_mistake_is_reported_with_its_place(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(PLAIN.replace(old, new))


def test_a_bad_cell_of_a_workbook_is_reported_with_its_sheet(read):
    with pytest.raises(InputError, match="sheet 'Sheet', row 3, column 'beam_damage'"):
        read([["id", "beam_damage"], ["a", 0.1], ["b", 1.2]])


@pytest.mark.parametrize(
    "heading", ["span", "thickness", "E", "udl", "width of plate", "plate_t", "Theory"]
)
def test_a_label_that_may_be_meant_as_an_input_is_questioned(read, heading):
    with pytest.warns(BondlineWarning, match=f"column '{heading}' is no input"):
        assert list(read(f"beam_depth,{heading}\n300,4\n").inputs) == ["beam_depth"]


@pytest.mark.parametrize(
    "heading", ["Beam", "beam_id", "beam_no", "load_case", "Author", "label_span", "fc", "year"]
)
def test_an_ordinary_label_passes_quietly(read, heading):
    assert list(read(f"beam_depth,{heading}\n300,4\n").labels) == [heading]


def test_labels_get_names_that_every_store_takes(read):
    cases = read("beam_span,case,tau_end [MPa],P/2 [kN],Note,note,,Träger\n3000,a,1,2,b,c,d,e\n")
    expected = ["case_label", "tau_end_label", "P_2", "Note", "note_2", "column_7", "Träger"]
    assert list(cases.labels) == expected
    assert cases.units == {"tau_end_label": "MPa", "P_2": "kN"}


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1", "2"], [1, 2]),
        (["1.5", "2"], [1.5, 2.0]),
        (["007", "8"], ["007", "8"]),
        (["1.1", "1.10"], ["1.1", "1.10"]),
        (["2E1", "2E2"], ["2E1", "2E2"]),
        (["12345678901234567891", "1"], ["12345678901234567891", "1"]),
        (["=1+1", "NA"], ["=1+1", "NA"]),
    ],
)
def test_a_label_is_a_number_only_if_nothing_is_lost(read, cells, expected):
    labels = read("beam_span,id\n" + "".join(f"3000,{cell}\n" for cell in cells)).labels["id"]
    assert [(type(v), v) for v in labels.tolist()] == [(type(v), v) for v in expected]


def test_a_row_that_is_cut_short_is_questioned(read):
    with pytest.warns(BondlineWarning, match="line 4 has fewer cells"):
        read(PLAIN.removesuffix(",6,gfrp\n"))


@pytest.mark.parametrize("row", ["Total,58.5,11.2,", "Measured in May,,,"])
def test_a_total_or_a_note_below_the_table_is_questioned(read, row):
    with pytest.warns(BondlineWarning, match="line 5 looks like a total or a note"):
        read(PLAIN + row)


def test_a_column_that_lacks_its_unit_is_questioned(read):
    with pytest.warns(BondlineWarning, match=r"30.5 MPa.*Did you mean 'beam_E \[GPa\]'"):
        read(PLAIN.replace(" [GPa]", ""))


def test_cells_formatted_as_percent_under_a_percent_header_are_questioned(read):
    with pytest.warns(BondlineWarning, match="read as 0.2 %"):
        read([["id", "beam_damage [%]"], ["a", 0.1], ["b", 0.2]])


def test_each_row_gives_what_its_own_study_gives(pytestconfig):
    study = bondline.Study.from_file(pytestconfig.rootpath / "studies/cases/strengthening.toml")
    cube = bondline.sweep(study).set_xindex("option")
    rows = {
        "carbon strip": {"plate_material": "cfrp", "plate_thickness": 1.2, "plate_E": 165e3},
        "steel plate": {"plate_material": "steel", "plate_thickness": 4, "plate_offset": 100},
    }
    for option, inputs in rows.items():
        alone = bondline.sweep(study.replace(cases=None, **inputs))
        np.testing.assert_allclose(cube.tau_end.sel(option=option), alone.tau_end, rtol=1e-12)
