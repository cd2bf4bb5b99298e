"""The reproduced figures stay within their targets."""

import pytest

from benchmarks.papers import local

pytestmark = pytest.mark.usefixtures("data_folder")


def ours(section):
    return {case: figure for case, _, figure, _ in section.rows()}


def test_neuro_fuzzy():
    figures = ours(local)
    assert figures["TAIEX RMSE"] <= 89
    assert figures["Poland MAE"] <= 0.038
    assert figures["Poland MSE"] <= 0.0035
    assert figures["Poland MAE, centred"] <= 0.022
    assert figures["Laser RMSE"] <= 3.3
