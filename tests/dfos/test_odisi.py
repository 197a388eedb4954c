import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from synthetic import export_lines

from bondline import BondlineWarning, InputError, dfos

pytestmark = pytest.mark.filterwarnings("error")

HEADER = (
    "Test name:\tPoutre é: 1\nNotes:\t\nDate:\t2024-03-05 14:30:00\nGage Pitch (mm):\t2.6\n"
    "Sensor Name:S1\nUnits:\tmicrostrain\nx-axis units:\tm\nTare name:\n" + "-" * 40 + "\n"
)
ROWS = (
    "Tare\t\tstrain\t9.0\t9.0\t9.0\t9.0\n"
    "x-axis\t\t\t0.0800\t0.0826\t0.0852\t0.0878\n"
    "2024-03-05 14:30:00.000000\tmeasurement\tstrain\t1.5\tnan\t-3.5\t4.0\n"
    "2024-03-05 14:30:00.000000\tquality factor\t\t0.9\t0.1\t0.9\t0.9\n"
    "\n"
    "2024-03-05 14:30:01.500000\tmeasurement\tstrain\t10.0\t1.2e3\t30.0\t\n"
    "2024-03-05 14:30:03.000000\tmeasurement\tstrain\t100.1\t200.2\t300.3\t400.4\n"
)
FULL = HEADER + ROWS
VALUES = np.array([[1.5, np.nan, -3.5, 4], [10, 1200, 30, np.nan], [100.1, 200.2, 300.3, 400.4]])
GAGES = HEADER + (
    "Gage/Segment Name\t\t\tG 1\tlow side[0]\tlow side[1]\tlow side[2]\t7[0]\t7[1]\n"
    "x-axis\t\t\t0.5\t0.1\t0.1026\t0.1052\t0.1052\t0.1026\n"
    "2024-03-05 14:30:00\tmeasurement\tstrain\t1\t2\t3\t4\t5\t6\n"
)


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "test.tsv").write_bytes(text.encode(encoding))
        return dfos.read(tmp_path / "test.tsv", **options)

    return read


def test_a_full_export_gives_microstrain_over_time_and_mm(read):
    strain = read(FULL)
    assert strain.dims == ("time", "x")
    assert_array_equal(strain, VALUES)
    assert_array_equal(strain["x"], [80, 82.6, 85.2, 87.8])
    assert strain["time"].values[1] == np.datetime64("2024-03-05T14:30:01.5")
    assert (strain.units, strain["x"].units) == ("microstrain", "mm")
    assert (strain.test_name, strain.sensor_name, strain.tare_name) == ("Poutre é: 1", "S1", "")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (FULL, "utf-8-sig"),
        (FULL.replace("\n", "\r\n"), "utf-16"),
        (FULL.replace("\n", "\r"), "utf-8"),
        (FULL.replace("é", "µ"), "cp1252"),
        (FULL.replace(".", ","), "utf-8"),
        (FULL.replace("\t", ";"), "utf-8"),
        (FULL.upper(), "utf-8"),
        (FULL.rstrip("\n"), "utf-8"),
        (FULL + "\n\n", "utf-8"),
    ],
)
def test_the_way_of_saving_changes_nothing(read, text, encoding):
    assert_array_equal(read(text, encoding), VALUES)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"x": (82.6, "0.0852 m")}, VALUES[:, 1:3]),
        ({"x": (None, 81)}, VALUES[:, :1]),
        ({"time": (1, None)}, VALUES[1:]),
        ({"time": ("0", "0.03 min")}, VALUES[:2]),
        ({"time": ("2024-03-05 14:30:01", np.datetime64("2024-03-05T14:30:02"))}, VALUES[1:2]),
        ({"every": 2}, VALUES[::2]),
    ],
)
def test_ranges(read, options, expected):
    assert_array_equal(read(FULL, **options), expected)


def test_segments_are_chosen_by_name(read):
    assert read(GAGES, segment="low side").values.tolist() == [[2, 3, 4]]
    assert read(GAGES, segment=7).values.tolist() == [[6, 5]]
    assert read(GAGES, segment="G 1")["x"].values.tolist() == [500]
    with pytest.raises(InputError, match="'low side', '7'"):
        read(GAGES)
    with pytest.raises(InputError, match="Did you mean 'low side'"):
        read(GAGES, segment="lowside")


@pytest.mark.parametrize("lost", range(2, 70, 3))
def test_a_cut_last_row_is_left_out_with_a_warning(read, lost):
    with pytest.warns(BondlineWarning, match="line 16: the file is cut off"):
        assert_array_equal(read(FULL[:-lost]), VALUES[:2])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\t-3.5", "\t-3.x", "line 12, column 6: '-3.x' is not a number"),
        ("\t-3.5", "", "line 12: there are 3 values for 4 gages"),
        ("\t-3.5", "\t1\t2", "line 12: there are 5 values"),
        ("14:30:01.5", "14:3x:01.5", "line 15: .* is not a time"),
        ("\n\n", "\nrubbish\n", "line 14: this is not a reading"),
        ("0.0852", "0.0826", "line 11, column 6: the positions repeat"),
        ("x-axis\t", "Tare\t", "line 12: a reading comes before"),
        ("microstrain", "spectral shift (GHz)", r"spectral shift \(GHz\)"),
    ],
)
def test_damage_is_named(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(FULL.replace(old, new))


def test_damage_outside_the_chosen_times_is_found_too(read):
    with pytest.raises(InputError, match="line 12: there are 3 values"):
        read(FULL.replace("\t-3.5", ""), time=(1, None))


@pytest.mark.parametrize("options", [{"x": (1, 2)}, {"time": (9, 10)}, {"every": 0}, {"x": 5}])
def test_an_empty_choice_is_refused(read, options):
    with pytest.raises(InputError):
        read(FULL, **options)


def test_rounded_positions_are_put_back_on_their_pitch(read):
    x = 80 + 0.65 * np.arange(400)
    assert_allclose(read("".join(export_lines(x, [0 * x])))["x"], x, atol=1e-6)


def test_reading_takes_little_more_memory_than_the_result(read, tmp_path):
    values = np.random.default_rng(0).normal(0, 900, (300, 1000)).round(1)
    read("".join(export_lines(2.6 * np.arange(1000), values)))
    tracemalloc.start()
    strain = dfos.read(tmp_path / "test.tsv")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_array_equal(strain, values)
    assert peak < 2 * values.nbytes
