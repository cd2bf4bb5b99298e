"""No public call crashes, or reads out of bounds, whatever the shapes.

A call may return or raise ValueError. CI repeats these with bounds checking on.
"""

import contextlib
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fuzzycast import ops
from tests.models.cases import every_model
from tests.support import generators

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
sizes = st.sampled_from([0, 1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 31, 33, 64, 65, 257])
small = st.integers(-1, 9)
flavours = st.sampled_from(["normal", "ties", "constant", "huge", "tiny", "spike", "offset"])


def values(rng, flavour, *shape):
    x = rng.normal(size=shape)
    makers = {
        "normal": lambda: x,
        "ties": x.round,
        "constant": lambda: 0 * x + 3,
        "huge": lambda: 1e99 * x,
        "tiny": lambda: 1e-99 * x,
        "spike": lambda: np.where(x > 1.5, 1e90, 1e-90 * x),
        "offset": lambda: 1e15 + x,
    }
    return makers[flavour]()


def refusal_allowed():
    return contextlib.suppress(ValueError)


OPS = {
    "RecursiveSVD": lambda X, y, n: ops.RecursiveSVD().update(X, y).solve(),
    "RuleBase": lambda X, y, n: ops.RuleBase(X, np.abs(X) + 1, np.column_stack([X, y])).predict(
        X[:n]
    ),
    "Partition": lambda X, y, n: ops.Partition(y, y[:n], y, y, y).fuzzify(y),
    "adf": lambda X, y, n: ops.adf(y, n or None).pvalue,
    "cluster": lambda X, y, n: ops.cluster(X, y, max_rules=n).predict(X),
    "embedding_dimension": lambda X, y, n: ops.embedding_dimension(y, n),
    "false_nearest_neighbors": lambda X, y, n: ops.false_nearest_neighbors(y, n),
    "feature_scores": lambda X, y, n: ops.feature_scores(X, y),
    "find_seasons": lambda X, y, n: ops.find_seasons(y),
    "firing_strengths": lambda X, y, n: ops.firing_strengths(X, X[:n], np.abs(X[:n])),
    "fit_em": lambda X, y, n: ops.fit_em(X, y, max_rules=n)[0].predict(X),
    "fit_gfnn": lambda X, y, n: ops.fit_gfnn(X, y, memory=n).predict(X),
    "fit_tsk": lambda X, y, n: ops.fit_tsk(X, y, max_rules=n, ridge=n % 2).predict(X),
    "hybrid_distance": lambda X, y, n: ops.hybrid_distance(y, n, X=X, center=n > 4),
    "least_squares": lambda X, y, n: ops.least_squares(X, y, n % 2),
    "ljung_box": lambda X, y, n: ops.ljung_box(y, n).pvalue,
    "mutual_information": lambda X, y, n: ops.mutual_information(X, y, n),
    "nearest_windows": lambda X, y, n: ops.nearest_windows(y, n, X.size),
    "partial_mutual_information": lambda X, y, n: ops.partial_mutual_information(y, y[::-1], X),
    "partition": lambda X, y, n: ops.partition(
        y, ["equal", "mean", "repartition", "som"][n % 4], n
    ).fuzzify(y),
    "select_by_pmi": lambda X, y, n: ops.select_by_pmi(X, y, shuffles=n),
    "select_features": lambda X, y, n: ops.select_features(X, y, n),
    "tsk_gradients": lambda X, y, n: ops.tsk_gradients(X, y, ops.cluster(X[:n], y[:n]))[0],
}


@pytest.mark.parametrize("name", ops.__all__)
@settings(max_examples=120)
@given(generators, flavours, sizes, small, small, st.sampled_from([0] * 6 + [1]))
def test_ops(name, rng, flavour, rows, columns, n, mismatch):
    with refusal_allowed():
        result = OPS[name](
            values(rng, flavour, rows, max(columns, 0)), values(rng, flavour, rows + mismatch), n
        )
        assert not np.isnan(result).any()


@every_model
@settings(max_examples=60)
@given(
    generators, flavours, flavours, sizes, st.integers(0, 2), st.integers(0, 1), sizes, st.data()
)
def test_models(model, rng, flavour, later, n, past, ahead, h, data):
    counts = [
        name
        for name, value in model.settings().items()
        if type(value) is int or name in ("n_lags", "n_intervals", "season_length")
    ]
    changes = (
        data.draw(st.dictionaries(st.sampled_from(counts), st.integers(1, 9), max_size=3))
        if counts
        else {}
    )

    def columns(rows, count, kind=flavour):
        return values(rng, kind, rows, count) if count else None

    try:
        fitted = model.clone(**changes).fit(
            values(rng, flavour, n), columns(n, past), known=columns(n, ahead)
        )
    except ValueError as error:
        if not re.search("too short|empty|n_lags|differences|rescale", str(error)):
            raise
        return
    for _ in range(2):
        with refusal_allowed():
            assert np.isfinite(fitted.predict(h, known=columns(h, ahead))).all()
            str(fitted.explain(h, known=columns(h, ahead)))
        assert not np.isinf(fitted.fitted()).any()
        fitted.update(
            values(rng, later, 3), columns(3, past, later), known_new=columns(3, ahead, later)
        )
