"""Energy release rate, utilization and load factor against a numerical solution, and a paper."""

import numpy as np
import pytest
from scipy.optimize import brentq

import bondline
from reference.designs import random_design
from reference.shooting import SIGMA, TAU, Solution

CHECKS = ["energy_release_rate", "utilization", "load_factor"]
MECHANICAL = ["load_udl", "load_point", "load_pair", "load_moment_left", "load_moment_right"]
LIMITS = ["limits_tensile_strength", "limits_fracture_energy", "limits_deflection"]

pytestmark = pytest.mark.filterwarnings("ignore::bondline.BondlineWarning")


def solved(variables=CHECKS, **design):
    return bondline.sweep(bondline.Study(**design, output_variables=variables)).compute()


class Demands:
    """Principal tension, energy release rate and deflection under a multiple of the loads."""

    def __init__(self, design):
        loaded = Solution(design)
        unloaded = Solution(design | dict.fromkeys(MECHANICAL, 0.0))
        self.Ks, self.Kn = loaded.Ks, loaded.Kn
        self.fixed = self._response(unloaded)
        self.per_load = self._response(loaded) - self.fixed

    @staticmethod
    def _response(solution):
        ends = [solution.state(x)[[TAU, SIGMA]] for x in (0, solution.length)]
        return np.array([*ends[0], *ends[1], solution.deflections()[0]])

    def at(self, factor):
        *stresses, deflection = self.fixed + factor * self.per_load
        ends = np.reshape(stresses, (2, 2))
        tension = max(np.linalg.eigvalsh([[0, tau], [tau, sigma]])[-1] for tau, sigma in ends)
        energy = max(tau**2 / self.Ks + max(sigma, 0) ** 2 / self.Kn for tau, sigma in ends) / 2
        return np.array([tension, energy, abs(deflection)])

    def first_limit(self, limits):
        def excess(factor):
            return np.nanmax(self.at(factor) / limits) - 1

        if excess(0) >= 0:
            return 0
        # Each demand is convex in the factor, so it crosses its limit once.
        return brentq(excess, 0, 1e9, xtol=1e-13) if excess(1e9) > 0 else np.inf


@pytest.mark.parametrize("seed", range(80))
def test_checks_match_the_numerical_solution(seed):
    design, rng = random_design(seed), np.random.default_rng(seed)
    demands = Demands(design)
    limits = np.maximum(demands.at(1), 1e-6) * np.exp(rng.uniform(-1, 2, 3))
    # All three limits, or one alone.
    given = [0, 1, 2] if seed % 4 == 3 else [seed % 4]
    limits[np.setdiff1d([0, 1, 2], given)] = np.nan

    cube = solved(**design, **{LIMITS[index]: limits[index] for index in given})

    assert float(cube.energy_release_rate) == pytest.approx(demands.at(1)[1], rel=1e-5)
    assert float(cube.utilization) == pytest.approx(np.nanmax(demands.at(1) / limits), rel=1e-5)
    assert float(cube.load_factor) == pytest.approx(demands.first_limit(limits), rel=1e-5)


CANTILEVER = {
    "beam": {"support": "cantilever", "span": 1500, "section": "IPE 200", "E": 210e3, "nu": 0.3},
    "adhesive": {"material": "epoxy", "thickness": 2},
    "limits": {"deflection": 1500 / 200},
}


@pytest.mark.parametrize(
    ("load", "size", "printed", "digit"),
    [("load_udl", 30, 48.4, 0.1), ("load_point", 20e3, 27.2e3, 100)],
)
def test_a_vanishing_plate_gives_the_bare_load_limits_of_daouadji_2022(load, size, printed, digit):
    plate = {"material": "cfrp", "width": 100, "thickness": 1e-6, "offset": 500}
    cube = solved(["load_factor"], **CANTILEVER, plate=plate, **{load: size})
    assert size * float(cube.load_factor) == pytest.approx(printed, abs=digit / 2)


def test_plated_load_limits_are_a_little_below_those_of_daouadji_2022():
    """Its Table 2 takes the plate over the whole span, with no slip."""
    plate = {"E": [50e3, 140e3, 200e3, 230e3], "nu": 0.3, "width": 100, "thickness": 4}
    cube = solved(["load_factor"], **CANTILEVER, plate=plate | {"offset": 500}, load_udl=30)
    ratio = 30 * cube.load_factor.values / [50.92, 55.55, 59.14, 60.19]
    assert ((ratio > 0.94) & (ratio < 1)).all()


BEAM = {
    "beam": {"span": 3000, "width": 200, "depth": 300, "material": "concrete"},
    "adhesive": {"material": "epoxy", "thickness": 2},
    "plate": {"material": "cfrp", "width": 200, "thickness": 4, "offset": 300},
}


@pytest.mark.parametrize("udl", [10, -10])
@pytest.mark.parametrize("prestress", [5e3, -5e3])
@pytest.mark.parametrize(("limit", "value"), list(zip(LIMITS, [3, 0.02, 5], strict=True)))
def test_the_factored_load_just_reaches_the_limit(udl, prestress, limit, value):
    design = BEAM | {"plate_prestress": prestress, limit: value}
    factor = float(solved(**design, load_udl=udl).load_factor)
    again = solved(**design, load_udl=udl * factor * np.array([0.999, 1]))
    assert again.utilization[0] < 1
    assert float(again.utilization[1]) == pytest.approx(1, rel=1e-10)


def test_a_limit_passed_by_prestress_alone_leaves_no_load():
    cube = solved(**BEAM, plate_prestress=2e5, load_udl=10, limits_tensile_strength=1)
    assert cube.load_factor == 0
    assert cube.status == 0


def test_without_mechanical_load_no_factor_reaches_the_limit():
    cube = solved(**BEAM, plate_prestress=1e3, load_udl=[0, 1], limits_tensile_strength=3)
    assert np.isposinf(cube.load_factor).values.tolist() == [True, False]
    assert not cube.status.any()


@pytest.mark.parametrize("variable", ["utilization", "load_factor"])
def test_a_check_needs_a_limit(variable):
    with pytest.raises(bondline.InputError, match="limit"):
        solved([variable], **BEAM, load_udl=10)
