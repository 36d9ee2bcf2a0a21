import numpy as np
import openturns as ot
import pytest
from scipy import stats

from designpoint import InputError
from designpoint.client.files.measurements import read_measurements
from designpoint.transform.estimation import estimate


@pytest.mark.parametrize(
    ("family", "law", "parameters"),
    [
        ("normal", stats.norm(-3e9, 2e8), {"mean": -3e9, "std": 2e8}),
        ("lognormal", stats.lognorm(0.5, scale=np.exp(-9)), {"log_mean": -9, "log_std": 0.5}),
        ("gumbel", stats.gumbel_r(-5, 2), {"location": -5, "scale": 2}),
        ("gumbel_min", stats.gumbel_l(-5, 2), {"location": -5, "scale": 2}),
        ("frechet", stats.invweibull(4, scale=7), {"shape": 4, "scale": 7}),
        ("weibull", stats.weibull_min(1.4, scale=7), {"shape": 1.4, "scale": 7}),
        ("gamma", stats.gamma(3, scale=7), {"shape": 3, "scale": 7}),
        ("beta", stats.beta(0.7, 1.5), {"alpha": 0.7, "beta": 1.5}),
        ("gev", stats.genextreme(-0.2, -1e4, 50), {"shape": 0.2, "location": -1e4, "scale": 50}),
        ("uniform", stats.uniform(2, 3), {"lower": 2, "upper": 5}),
    ],
)
def test_the_true_family_is_among_the_best_with_its_parameters(family, law, parameters):
    candidates = estimate(law.rvs(4000, random_state=3), []).candidates
    (true,) = (c for c in candidates if c.distribution == family)
    assert true.aicc - candidates[0].aicc < 4
    assert true.parameters == pytest.approx(parameters, rel=0.12)


def test_the_likelihood_is_openturns():
    values = stats.gumbel_r(10, 2).rvs(300, random_state=0)
    (fit,) = estimate(values, ["gumbel"]).candidates
    factory = ot.MaximumLikelihoodFactory(ot.Gumbel(2, 10))
    scale, location = factory.build(ot.Sample(values[:, None])).getParameter()
    assert fit.parameters == pytest.approx({"location": location, "scale": scale}, rel=1e-4)


def test_few_values_get_warnings():
    warnings = estimate(stats.norm(10, 1).rvs(12, random_state=0), []).warnings
    assert any("cannot tell" in w for w in warnings)
    assert any("extrapolation" in w for w in warnings)


@pytest.mark.parametrize("values", [[1, 2], [3] * 10, [1, 2, 3, 4, np.inf]])
def test_unusable_values_are_refused(values):
    with pytest.raises(InputError, match="values"):
        estimate(np.array(values, float), [])


@pytest.mark.parametrize(
    "content",
    [
        "1.5\n2\n30.25\n",
        "x\n1,5\n2\n30,25\n",
        "1,5\n2\n30,25\n",
        "Tests\nid,fy\nA,1.5\nB,2\nC,\nD,30.25\n",
    ],
)
def test_a_column_of_measurements(tmp_path, content):
    (tmp_path / "data.csv").write_text(content)
    assert read_measurements(tmp_path / "data.csv", None, [])[1] == [1.5, 2, 30.25]


@pytest.mark.parametrize("content", ["fy\n1.5\nn/a\n2\n3\n4\n", "fy\n1\n2\n3\n<0.1\n"])
def test_a_cell_that_is_no_number_is_never_dropped(tmp_path, content):
    (tmp_path / "data.csv").write_text(content)
    with pytest.raises(InputError, match="expected a number"):
        read_measurements(tmp_path / "data.csv", None, [])
