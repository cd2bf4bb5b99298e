"""`fuzzycast fit`: models that are fitted to every series of a file, and saved."""

from ..core import Model
from ..panel import FittedPanel, SeriesFailure
from ._fitted import Fitted, options_of, table_of
from ._input import Loaded, load, models_of
from ._many_series import report_failures
from ._options import Choice, Data
from ._output import check_path
from ._saved import save


def fit(loaded: Loaded, data: Data, models: list[Model], fallback: str | None) -> Fitted:
    failures: list[SeriesFailure] = []
    state = FittedPanel.fit(options_of(models, loaded.layout, fallback, failures), loaded.frame)

    total = loaded.series_count
    has_fits = any(state.fits.values())
    report_failures(failures, total, fallback, has_results=has_fits or fallback is not None)
    is_one_model = total == 1 and len(models) == 1 and fallback is None
    return Fitted(state, table_of(data, loaded), began_as_model=is_one_model)


def run(source: str, data: Data, choice: Choice, fallback: str | None, output: str) -> None:
    check_path(output, source)
    models = models_of(choice)
    save(fit(load(source, data), data, models, fallback), output)
