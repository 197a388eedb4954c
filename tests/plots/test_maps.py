import dask.array as da
import numpy as np
import pytest
import xarray as xr
from matplotlib.contour import ContourSet
from numpy.testing import assert_allclose, assert_array_equal

import bondline
from bondline import InputError, plots


def plane(name="tau_end", a=(0.0, 1, 2, 3), shift=0):
    coords = {"a": list(a), "b": [0.0, 1, 2]}
    values = np.add.outer(np.arange(len(a)), coords["b"]) + shift
    return xr.DataArray(values, coords, name=name, attrs={"units": "MPa"})


def contours(ax, filled):
    return [c for c in ax.collections if isinstance(c, ContourSet) and c.filled == filled]


def test_cells_hold_the_slice(grid, caption):
    figure = plots.heatmap(grid, "sigma_end", x="plate_thickness", y="adhesive_thickness")
    ax, bar = figure.axes
    expected = bondline.sweep(grid).sigma_end.sel(beam_damage=0.1).transpose(..., "plate_thickness")
    assert_array_equal(ax.collections[0].get_array(), expected)
    assert bar.get_ylabel() == "peel stress at the plate end (MPa)"
    assert caption(figure) == "Held at beam damage = 0.1."


def test_only_values_of_both_signs_get_a_diverging_map():
    assert plots.heatmap(plane()).axes[0].collections[0].cmap.name == "viridis"
    mesh = plots.heatmap(plane(shift=-1)).axes[0].collections[0]
    assert (mesh.cmap.name, mesh.norm.vmin, mesh.norm.vmax) == ("RdBu_r", -4, 4)


@pytest.mark.parametrize(
    ("name", "hatched"), [("tau_end", (2.5, 1.5)), ("load_factor", (0.2, 0.2))]
)
def test_the_failing_side_of_the_limit_is_hatched(name, hatched):
    ax = plots.heatmap(plane(name, shift=1), x="a", y="b", limit=3).axes[0]
    assert_allclose(contours(ax, False)[-1].get_paths()[0].vertices.sum(axis=1), 2)
    (area,) = contours(ax, True)[0].get_paths()
    assert area.contains_point(hatched)
    assert not area.contains_point((2.7 - hatched[0], 1.7 - hatched[1]))


def test_a_limit_on_shear_holds_for_either_sign(caption):
    assert "Hatched: |tau_end| above 4 MPa" in caption(plots.heatmap(-plane(), limit=4))
    assert "No cell shown here has sigma_end above" in caption(
        plots.heatmap(-plane("sigma_end"), limit=4)
    )


def test_the_limit_line_interpolates_along_a_logarithmic_axis():
    ax = plots.heatmap(plane(a=(1, 10, 100, 1000)), x="a", y="b", limit=2.5).axes[0]
    border = contours(ax, False)[-1]
    a, b = (border.get_transform() - ax.transData).transform(border.get_paths()[0].vertices).T
    assert_allclose(np.log10(a) + b, 2.5)


def test_a_stress_map_shows_where_the_study_s_limits_are_passed(grid, caption):
    study = grid.replace(limits_tensile_strength=4, output_variables=["tau_end", "utilization"])
    assert "Hatched: utilization above 1" in caption(plots.heatmap(study, "tau_end"))


def test_a_failing_cell_among_invalid_ones_is_hatched():
    values = plane().where(lambda v: (v.a == 1) & (v.b == 1))
    ax = plots.heatmap(values, limit=1).axes[0]
    assert [len(c.get_paths()) for c in ax.collections if hasattr(c, "get_coordinates")][-1] == 1
    assert ax.collections[-1].get_hatch()


def test_infinity_has_a_column_of_its_own(graded):
    study = graded.replace(plate_thickness=[1, 2, 3])
    ax = plots.heatmap(study, "tau_end", x="plate_k").axes[0]
    mesh = ax.collections[0]
    edges = mesh.get_coordinates()[0, :, 0]
    assert edges[-2] < ax.get_xticks()[-1] < edges[-1]
    assert_array_equal(mesh.get_array()[:, -1], bondline.sweep(study).tau_end.sel(plate_k=np.inf))


def test_one_axis_is_not_enough(design):
    with pytest.raises(InputError, match="needs two axes"):
        plots.heatmap(design.replace(plate_thickness=[1, 2]))


def test_only_the_slice_is_read():
    read = []

    def block(values, block_id=None):
        read.append(block_id)
        return values

    data = da.ones((50, 4, 4), chunks=(1, 4, 4)).map_blocks(block, meta=np.empty((0, 0, 0)))
    plots.heatmap(xr.DataArray(data, dims=("a", "b", "c")), at={"a": 7})
    assert read == [(7, 0, 0)]


def test_a_slice_of_a_trillion_points(design):
    axis = {"start": 0.1, "stop": 0.2, "num": 100}
    names = ("beam_damage", "beam_porosity", "plate_porosity", "adhesive_nu", "beam_nu", "load_udl")
    cube = bondline.sweep(design.replace(**dict.fromkeys(names, axis)))
    assert cube.tau_end.size == 10**12
    assert plots.heatmap(cube, "tau_end").axes[0].collections[0].get_array().count() == 100**2
