import json
import math

import numpy as np
import pytest
from scipy import stats

import bondline
from bondline.study.sampling import Distribution, draw

NORMAL = {"dist": "normal", "mean": 30, "sd": 3}
LOGNORMAL = {"dist": "lognormal", "mean": 3, "sd": 1.5}
UNIFORM = {"dist": "uniform", "low": 1, "high": 4}
TRIANGULAR = {"dist": "triangular", "low": 1, "mode": 2, "high": 6}


def law(table, **changes):
    return Distribution.parse("beam_E", table | changes, "MPa")


@pytest.mark.parametrize(
    ("table", "mean", "variance"),
    [
        (NORMAL, 30, 9),
        (LOGNORMAL, 3, 2.25),
        (UNIFORM, 2.5, 9 / 12),
        (TRIANGULAR, 3, (1 + 4 + 36 - 2 - 6 - 12) / 18),
        (NORMAL | {"low": 30}, 30 + 3 * math.sqrt(2 / math.pi), 9 * (1 - 2 / math.pi)),
    ],
)
def test_draws_have_the_moments_of_their_law(table, mean, variance):
    values = draw({"a": law(table)}, 2**16, 0)["a"]
    assert values.mean() == pytest.approx(mean, rel=1e-4)
    assert values.var() == pytest.approx(variance, rel=5e-3)


def test_truncation_rescales_the_probability_instead_of_piling_it_on_the_bounds():
    whole = stats.lognorm(math.sqrt(math.log(1.25)), scale=3 / math.sqrt(1.25))
    shares = np.linspace(0, 1, 11)
    below = whole.cdf(law(LOGNORMAL, low=2, high=5).ppf(shares))
    np.testing.assert_allclose(below, np.interp(shares, [0, 1], whole.cdf([2, 5])))


def test_units_are_converted_and_the_table_parses_back():
    parsed = law({"dist": "Log-Normal", "mean": "30 GPa", "sd": 3000, "high": math.inf})
    assert parsed.as_table() == {"dist": "lognormal", "mean": 30000, "sd": 3000}
    assert law(json.loads(json.dumps(parsed.as_table()))) == parsed


def test_draws_depend_on_the_seed_but_not_on_the_order_or_the_count():
    laws = {"a": law(NORMAL), "b": law(UNIFORM)}
    first, longer = draw(laws, 100, 7), draw(dict(reversed(laws.items())), 1000, 7)
    for name in laws:
        np.testing.assert_array_equal(first[name], longer[name][:100])
        assert not np.isin(draw(laws, 100, 8)[name], first[name]).any()


@pytest.mark.filterwarnings("error")
def test_draws_fill_the_plane_evenly():
    unit = law(UNIFORM, low=0, high=1)
    points = draw({"a": unit, "b": unit}, 257, 3)
    counts, _, _ = np.histogram2d(points["a"][:256], points["b"][:256], 16, [[0, 1], [0, 1]])
    assert (counts == 1).all()


def test_a_sampled_cube_is_the_same_whatever_its_chunks(pytestconfig):
    study = bondline.Study.from_file(pytestconfig.rootpath / "studies/reliability.toml")
    study = study.replace(sampling_n=100, load_udl=40)
    whole, cut = (bondline.sweep(study, chunks={"sample": n}).compute() for n in (100, 7))
    assert whole.identical(cut)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (NORMAL | {"dist": "norml"}, "Did you mean 'normal'"),
        ({"dist": "normal", "mean": 3}, "needs sd"),
        (NORMAL | {"std": 3}, "no 'std'. Did you mean 'sd'"),
        (UNIFORM | {"mean": 3}, "no 'mean'"),
        (NORMAL | {"sd": 0}, "above 0"),
        (NORMAL | {"sd": "3 mm"}, "sd = '3 mm'.*wrong kind"),
        (NORMAL | {"mean": [1, 2]}, "give a number"),
        (NORMAL | {"mean": math.nan}, "finite"),
        (UNIFORM | {"high": math.inf}, "finite"),
        (UNIFORM | {"low": 4}, "must be below"),
        (TRIANGULAR | {"mode": 7}, "mode = 7"),
        (LOGNORMAL | {"mean": -1}, "not of its logarithm"),
        (NORMAL | {"low": 25_000}, "Check their units"),
    ],
)
def test_a_bad_distribution_is_refused_by_name(table, message):
    with pytest.raises(bondline.InputError, match=f"^beam_E: .*{message}"):
        law(table)
