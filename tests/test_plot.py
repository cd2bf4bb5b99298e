import pytest
from numpy.testing import assert_allclose

import fuzzycast as fc
from tests.panel.frames import long_frame
from tests.support import seasonal

Y, NAME = seasonal(), r"_$\nonsense$"  # as mathematics, it would not render


def fitted(model):
    return model.clone(alias=NAME).fit(Y, names=[NAME])


@pytest.mark.parametrize(
    "draw",
    [
        lambda path: fc.plot.forecast(fitted(fc.Naive()), path=path),
        lambda path: fc.plot.backtest(fc.backtest(fitted(fc.Naive()), Y, h=3), path=path),
        lambda path: fc.plot.neighbors(fitted(fc.LocalNeuroFuzzy(center=True)), 4, path=path),
        lambda path: fc.plot.rules(fitted(fc.NeuroFuzzy()), path=path),
        lambda path: fc.plot.partition(fitted(fc.Type2FTS(difference=True)), path=path),
        lambda path: fc.plot.members(fitted(fc.Auto()), path=path),
        lambda path: fc.plot.forecasts(
            df := long_frame().replace("s0", NAME), fc.forecast(df, fc.Naive(), 3, 80), path=path
        ),
        lambda path: fc.plot.cross_validation(
            fc.cross_validation(long_frame(), fc.Naive(alias=NAME), 3, 4), path=path
        ),
    ],
)
def test_names_are_drawn_as_text(tmp_path, draw):
    draw(tmp_path / "a.svg")
    assert NAME in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize(
    ("suffix", "mark"), [("png", b"\x89PNG"), ("PDF", b"%PDF"), ("svg", b"<?xml")]
)
def test_formats(tmp_path, suffix, mark):
    model = fc.FuzzyTimeSeries(tuner=fc.PSO(iterations=5)).fit(Y)
    figure = fc.plot.convergence(model, path=tmp_path / f"a.{suffix}")
    assert_allclose(figure.axes[0].lines[0].get_ydata(), model.convergence())
    assert (tmp_path / f"a.{suffix}").read_bytes().startswith(mark)


def test_the_lines_are_the_models_numbers():
    model = fc.LocalNeuroFuzzy().fit(Y)
    assert_allclose(fc.plot.forecast(model, 5).axes[0].lines[-1].get_ydata()[1:], model.predict(5))
    first = model.explain(5).neighbors[0]
    assert_allclose(
        fc.plot.neighbors(model, 5).axes[1].lines[1].get_ydata(), Y[first + 7 : first + 13]
    )
    result = fc.backtest(model, Y, h=3)
    assert_allclose(
        fc.plot.backtest(result).axes[1].lines[0].get_ydata(), abs(result.errors).mean(axis=0)
    )


@pytest.mark.parametrize("name", ["neighbors", "rules", "partition", "convergence", "members"])
def test_a_model_without_the_part(name):
    with pytest.raises(ValueError, match="Naive has no"):
        getattr(fc.plot, name)(fc.Naive().fit(Y))
