"""The options of `fc.forecast` and `fc.cross_validation`, and their checks."""

from collections import Counter
from typing import Any, NamedTuple

from .. import _checks
from ..calendars import GAP_POLICIES, Holidays, check_holidays
from ..core import Model, Wanted, check_model, check_wanted
from ..evaluation import check_refit
from ._reports import OnError

CUTOFF_COLUMN = "cutoff"  # in a cross-validation, the last stamp that each forecast has seen


class Layout(NamedTuple):
    """How to read a frame."""

    id_col: str
    time_col: str
    target_col: str
    covariates: list[str]
    known: list[str]
    freq: Any
    gaps: str
    holidays: Holidays | None = None

    @property
    def key_columns(self) -> list[str]:
        return [self.id_col, self.time_col]

    @property
    def covariate_columns(self) -> list[str]:
        return [*self.covariates, *self.known]

    @property
    def value_columns(self) -> list[str]:
        return [self.target_col, *self.covariate_columns]

    @property
    def input_columns(self) -> list[str]:
        return [*self.key_columns, *self.value_columns]


class Windows(NamedTuple):
    """The windows of a cross-validation."""

    number: int
    step: int
    refit_every: int  # 0 for a single fit
    input_size: int | None


class Options(NamedTuple):
    """What a call asks for, apart from its data. It can be sent to a Dask worker."""

    models: list[Model]
    h: int
    wanted: Wanted
    layout: Layout
    fallback: Model | None
    on_error: OnError
    progress: bool | None
    windows: Windows | None  # None for a forecast

    @property
    def cases_per_series(self) -> int:
        return 1 if self.windows is None else self.windows.number

    @property
    def all_models(self) -> list[Model]:
        return self.models if self.fallback is None else [*self.models, self.fallback]

    @property
    def reads_dates(self) -> bool:
        """Whether any model does."""
        return any(model._reads_dates() for model in self.all_models)

    def model_columns(self, model: Model) -> list[str]:
        """The forecast's column, and then those of its bounds and quantiles."""
        return [model.name, *self.wanted.columns(model.name)]

    def result_columns(self) -> list[str]:
        """The output's columns, after the id and the time."""
        names = []
        if self.windows is not None:
            names += [CUTOFF_COLUMN, self.layout.target_col]
        for model in self.models:
            names += self.model_columns(model)
        return names


def check_windows(*, n_windows: Any, step_size: Any, refit: Any, input_size: Any) -> Windows:
    check_count = _checks.whole(1, _checks.MAX_LENGTH)
    return Windows(
        input_size=_checks.optional(check_count)("input_size", input_size),
        number=check_count("n_windows", n_windows),
        step=check_count("step_size", step_size),
        refit_every=check_refit(refit),
    )


def check_options(
    *,
    models: Any,
    h: Any,
    level: Any,
    quantiles: Any,
    covariates: Any,
    known: Any,
    freq: Any,
    gaps: Any,
    holidays: Any,
    fallback: Any,
    on_error: Any,
    id_col: Any,
    time_col: Any,
    target_col: Any,
    progress: bool | None,
    windows: Windows | None,
) -> Options:
    """The user's arguments, checked and in standard form. Models are copied."""
    models = _check_models(models)
    layout = Layout(
        id_col=_checks.text("id_col", id_col),
        time_col=_checks.text("time_col", time_col),
        target_col=_checks.text("target_col", target_col),
        covariates=_check_names("covariates", covariates),
        known=_check_names("known", known),
        freq=freq,  # checked later, against the type of the time column
        gaps=_checks.one_of(*GAP_POLICIES)("gaps", gaps),
        holidays=check_holidays(holidays),
    )
    options = Options(
        models=models,
        h=_checks.horizon("h", h),
        wanted=check_wanted(level, quantiles),
        layout=layout,
        fallback=_check_fallback(fallback),
        on_error=_check_on_error(on_error),
        progress=progress,
        windows=windows,
    )
    require_distinct_columns(options)
    return options


def fitting_options(**arguments: Any) -> Options:
    """`check_options` for a panel that is fitted now, and asked for forecasts later."""
    return check_options(h=1, level=None, quantiles=None, windows=None, **arguments)


def require_future(layout: Layout, future: Any) -> None:
    if bool(layout.known) != (future is not None):
        raise ValueError(
            "known and future go together: the columns' names, and a frame of their next values"
        )


def require_distinct_columns(options: Options) -> None:
    columns = [*options.layout.key_columns, *options.result_columns()]
    for name, count in Counter(columns).items():
        if count > 1:
            raise ValueError(
                f"two output columns would be named {name!r}; give a model another alias"
            )


def _check_models(models: Any) -> list[Model]:
    copies = [check_model(model, "each of models").clone() for model in _one_or_many(models)]
    if not copies:
        raise ValueError("models is empty; pass at least one, such as fc.Naive()")
    return copies


def _check_names(argument: str, names: Any) -> list[str]:
    return [_checks.text(argument, name) for name in _one_or_many(names)]


def _check_fallback(fallback: Any) -> Model | None:
    if fallback is None:
        return None
    return check_model(fallback, "fallback").clone()


def _check_on_error(on_error: Any) -> OnError:
    if callable(on_error):
        return on_error
    return _checks.one_of("warn", "raise")("on_error", on_error)


def _one_or_many(value: Any) -> Any:
    return value if _checks.is_list(value) else [value]
