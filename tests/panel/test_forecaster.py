"""A fitted panel, against `fc.forecast` and against a model for each series."""

import copy
import io
import pickle
import zipfile
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import fuzzycast as fc
from fuzzycast.models.auto import _pools
from tests.support import seasonal

H = 9
KINDS = {"pandas": lambda df: df, "polars": pl.from_pandas, "arrow": pa.Table.from_pandas}


def frame_of(series, freq="D"):
    """Series by id, which all start on one date. `freq` None numbers their steps."""
    frames = []
    for name, y in series.items():
        ds = pd.date_range("2021-01-04", periods=len(y), freq=freq) if freq else np.arange(len(y))
        frames.append(pd.DataFrame({"unique_id": name, "ds": ds, "y": y}))
    return pd.concat(frames, ignore_index=True)


def panel(length=60, freq="D", period=7):
    return frame_of(
        {name: seasonal(length + 5 * i, i, period) for i, name in enumerate("abc")}, freq
    )


def split(df, last):
    is_new = df.groupby("unique_id").cumcount(ascending=False) < last
    return df[~is_new].reset_index(drop=True), df[is_new].reset_index(drop=True)


def as_pandas(frame):
    return frame if isinstance(frame, pd.DataFrame) else frame.to_pandas()


def values_of(df):
    return df.set_index("ds")["y"] if df["ds"].dtype.kind == "M" else df["y"].to_numpy()


@pytest.mark.parametrize("kind", KINDS)
def test_after_a_fit_it_gives_what_forecast_gives(kind):
    df = KINDS[kind](panel().sample(frac=1, random_state=0).reset_index(drop=True))
    models = [fc.Auto(), fc.NeuroFuzzy(), fc.SeasonalNaive()]
    ours = fc.Forecaster(models).fit(df).predict(H, level=80, quantiles=0.5)
    expected = fc.forecast(df, models, H, level=80, quantiles=0.5)
    assert type(ours) is type(expected)
    assert_frame_equal(as_pandas(ours), as_pandas(expected), rtol=1e-9)


@pytest.mark.parametrize("model", [fc.Auto(), fc.GFNN(), fc.LocalNeuroFuzzy()], ids=repr)
@pytest.mark.parametrize(
    ("freq", "length", "holidays"), [(None, 80, None), ("MS", 80, None), ("D", 700, "US")]
)
@pytest.mark.filterwarnings("ignore:.*learns no effects of holidays")
def test_it_equals_a_model_for_each_series_also_once_saved(model, freq, length, holidays, tmp_path):
    old, new = split(panel(length, freq, period=12), last=30)
    fitted = fc.Forecaster(model, holidays=holidays).fit(old)
    for rows in split(new, last=10):
        fitted.update(rows)
    fitted.save(tmp_path / "panel.fzc")

    for each in (fitted, fc.load(tmp_path / "panel.fzc")):
        forecasts = each.predict(H).groupby("unique_id")[model.name]
        in_sample = each.fitted().groupby("unique_id")[model.name]
        for name in "ab":
            first, then = (values_of(rows[rows["unique_id"] == name]) for rows in (old, new))
            alone = model.clone().fit(first, holidays=holidays).update(then)
            assert_allclose(forecasts.get_group(name), alone.predict(H), rtol=1e-7)
            assert_allclose(in_sample.get_group(name), alone.fitted(), rtol=1e-7)
            assert each.explain(name, h=H).forecast == pytest.approx(alone.predict(H)[-1])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("known", [[], ["price"]])
def test_neither_an_update_nor_a_saved_panel_is_fitted_again(kind, known, tmp_path):
    df = panel().assign(price=lambda df: np.sin(df.index))
    old, new = split(df, last=H)
    more, future = (KINDS[kind](rows) for rows in split(new, last=3))
    ahead = {"future": future} if known else {}
    fitted = fc.Forecaster(fc.Auto(), known=known).fit(KINDS[kind](old))
    with mock.patch.object(_pools, "fit", side_effect=AssertionError):
        before = fitted.update(more).predict(3, level=80, **ahead)
        fitted.save(tmp_path / "panel.fzc")
        after = fc.load(tmp_path / "panel.fzc").predict(3, level=80, **ahead)
    assert_frame_equal(as_pandas(after), as_pandas(before))
    assert as_pandas(before)["Auto"].notna().all()
    assert fitted.explain("a", 3, **ahead).forecast == pytest.approx(as_pandas(before)["Auto"][2])


@pytest.mark.parametrize("kind", KINDS)
def test_rows_seen_before_are_passed_over_and_new_series_are_fitted(kind):
    df = panel()
    old = split(df[df["unique_id"] != "a"], last=4)[0]
    fitted = fc.Forecaster([fc.Naive(), fc.Auto()]).fit(KINDS[kind](old)).update(KINDS[kind](df))
    ours = as_pandas(fitted.update(KINDS[kind](df)).predict(2))
    afresh = fc.forecast(df, [fc.Naive(), fc.Auto()], 2)
    assert_frame_equal(ours.drop(columns="Auto"), afresh.drop(columns="Auto"))
    assert_allclose(ours["Auto"][:2], afresh["Auto"][:2])


@pytest.mark.parametrize("seed", range(6))
def test_updates_in_any_order_keep_every_row(seed):
    random = np.random.default_rng(seed)
    df = frame_of({name: random.normal(size=30) for name in "dbeac"})
    kind = list(KINDS.values())[seed % len(KINDS)]
    step = df.groupby("unique_id").cumcount()
    reached = dict.fromkeys("abcde", 0) | {"b": 5, "d": 4}
    fitted = fc.Forecaster(fc.Naive()).fit(kind(df[step < df["unique_id"].map(reached)]))
    for _ in range(5):
        before = df["unique_id"].map(reached) - random.integers(3)
        reached = {name: size + random.choice([0, 3, 5]) for name, size in reached.items()}
        is_seen = step < df["unique_id"].map(reached)
        fitted.update(kind(df[is_seen & (step >= before)].sample(frac=1, random_state=seed)))
        expected = df[is_seen].sort_values(["unique_id", "ds"], ignore_index=True)
        assert_frame_equal(as_pandas(fitted.fitted())[list(df)], expected)


def test_a_series_is_fitted_once_it_is_long_enough():
    df = frame_of({"a": seasonal(30), "b": seasonal(30, 1)})
    with pytest.warns(fc.SeriesWarning, match="too short"):
        fitted = fc.Forecaster(fc.Auto()).fit(df[:32])
    assert_allclose(fitted.update(df).predict(2)["Auto"], fc.forecast(df, fc.Auto(), 2)["Auto"])


def spoiled_updates():
    old, new = split(panel(), last=2)
    yield "revised or late", pd.concat([new, old[5:6].assign(y=0.0)])
    yield "revised or late", old[:1].assign(ds=pd.Timestamp("2020-01-01"))
    yield "duplicate time stamp", pd.concat([new, new[:1].assign(y=0.0)])
    yield "do not continue series 'a'", new.assign(y=[np.inf, *new["y"][1:]])
    yield "do not continue series 'a'", new.assign(ds=new["ds"] + pd.Timedelta("12h"))
    yield "holds whole numbers", new.assign(unique_id=1)
    yield "times with a zone", new.assign(ds=new["ds"].dt.tz_localize("UTC"))
    yield "has no column 'y'", new.drop(columns="y")
    yield "the new series 'd' cannot be used", new[:2].assign(unique_id="d", y=np.inf)


@pytest.mark.parametrize(("message", "rows"), list(spoiled_updates()))
def test_a_failed_update_changes_nothing(message, rows):
    fitted = fc.Forecaster(fc.Auto()).fit(split(panel(), last=2)[0])
    before = fitted.predict(2)
    with pytest.raises(ValueError, match=message):
        fitted.update(rows)
    assert_frame_equal(fitted.predict(2), before)


@pytest.mark.parametrize("first", KINDS)
@pytest.mark.parametrize("then", KINDS)
def test_new_rows_may_be_of_any_library_or_empty(first, then):
    old, new = split(panel(), last=2)
    fitted = fc.Forecaster(fc.Naive()).fit(KINDS[first](old))
    forecasts = fitted.update(KINDS[then](new[:0])).update(KINDS[then](new)).predict(2)
    assert type(forecasts) is type(KINDS[first](old))
    assert_frame_equal(as_pandas(forecasts), fc.forecast(panel(), fc.Naive(), 2))


@pytest.mark.parametrize(("gaps", "same", "other"), [("zero", 0.0, np.nan), ("fill", np.nan, 0.0)])
@pytest.mark.filterwarnings("ignore::fuzzycast.GapWarning")
def test_a_late_row_that_says_what_its_absence_did_is_no_revision(gaps, same, other):
    df = frame_of({"a": seasonal(40)})
    fitted = fc.Forecaster(fc.Auto(), gaps=gaps).fit(df.drop(20))
    before = fitted.predict(2)
    assert_frame_equal(fitted.update(df[20:21].assign(y=same)).predict(2), before)
    for revised in (df[20:21].assign(y=other), df[21:22].assign(y=same)):
        with pytest.raises(ValueError, match="revised or late"):
            fitted.update(revised)


def test_the_model_for_a_series_is_whole_and_stands_apart(tmp_path):
    df = panel().assign(promo=lambda df: np.where(df.index % 5, "no", "yes"))
    df["y"] += 9 * (df["promo"] == "yes")
    old, future = split(df, last=H)
    fitted = fc.Forecaster(fc.Auto(), known=["promo"]).fit(old)
    expected = fitted.predict(H, future=future)

    fitted.model_for("b").save(tmp_path / "b.fzc")
    known = future.query("unique_id == 'b'")[["promo"]]
    own = expected.query("unique_id == 'b'")["Auto"]
    assert_allclose(fc.load(tmp_path / "b.fzc").predict(H, known=known), own)
    assert fitted.explain("b", H, future=future).forecast == pytest.approx(own.iloc[-1])

    fitted.model_for("b").update([1000.0], known_new=["no"])
    assert_frame_equal(fitted.predict(H, future=future), expected)
    with pytest.raises(ValueError, match="there is no series 'z'"):
        fitted.model_for("z")


def test_only_new_gaps_are_reported(recwarn):
    df = frame_of({"a": seasonal(40)})
    fitted = fc.Forecaster(fc.Naive()).fit(df[:30])
    with pytest.warns(fc.GapWarning):
        fitted.update(df[32:35])
    assert fitted.update(df[35:]).predict(1)["Naive"].item() == df["y"].iloc[-1]
    assert fitted.fitted()["y"].tolist() == df["y"].drop([30, 31]).tolist()
    assert not recwarn.list


def test_the_frame_that_was_given_may_change_afterwards():
    df = panel()
    fitted = fc.Forecaster(fc.Naive()).fit(df)
    before = fitted.predict(1)
    df.loc[:, "y"] = 0.0
    assert_frame_equal(fitted.predict(1), before)


def rewritten(path, name, change):
    with zipfile.ZipFile(path) as archive:
        members = {each: archive.read(each) for each in archive.namelist()}
    members[name] = change(members[name])
    with zipfile.ZipFile(path, "w") as archive:
        for each, content in members.items():
            archive.writestr(each, content)


@pytest.mark.parametrize("name", ["members.firsts", "members.counts", "weighed.tried"])
def test_a_damaged_fit_does_not_reach_the_kernels(name, tmp_path):
    def spoil(content):
        file = io.BytesIO()
        np.save(file, np.load(io.BytesIO(content)) + 10_000)
        return file.getvalue()

    path = tmp_path / "panel.fzc"
    fc.Forecaster(fc.Auto(), on_error="raise").fit(panel()).save(path)
    rewritten(path, f"0/batch.{name}.npy", spoil)
    with pytest.raises(ValueError, match="should run from"):
        fc.load(path).predict(H)


def categories(df, name, kind):
    return KINDS[kind](df.astype({name: "category"}).reset_index(drop=True))


@pytest.mark.parametrize("kind", ["pandas", "arrow"])
@pytest.mark.parametrize("labels", [["a", "b", "c"], [10, 2, 33]])
def test_categorical_ids_take_new_series_and_plain_ids(kind, labels, tmp_path):
    df = frame_of({label: seasonal(40, i) for i, label in enumerate(labels)})
    old, new = split(df, last=2)
    fitted = fc.Forecaster(fc.Naive()).fit(categories(old[38:], "unique_id", kind))
    fitted.update(categories(old[:38], "unique_id", kind)).update(KINDS[kind](new))
    fitted.save(tmp_path / "panel.fzc")
    expected = as_pandas(fc.forecast(categories(df, "unique_id", kind), fc.Naive(), 2))
    for each in (fitted, fc.load(tmp_path / "panel.fzc")):
        assert_frame_equal(as_pandas(each.predict(2)), expected, check_categorical=False)


@pytest.mark.parametrize("kind", ["pandas", "arrow"])
@pytest.mark.filterwarnings("ignore::fuzzycast.GapWarning")
def test_categories_that_are_numbers_stay_levels(kind, tmp_path):
    df = panel().assign(shelf=lambda df: (df.index % 3).astype("Int64"))
    df["y"] += 20 * (df["shelf"] == 1).astype(float)
    df.loc[5, "shelf"] = None
    old, new = split(df, last=1)
    forecasts = []
    for shelves in ({0: 0, 1: 1, 2: 2}, {0: "p", 1: "q", 2: "r"}):
        first, then = (
            categories(
                rows.assign(shelf=rows["shelf"].astype("category").map(shelves)), "shelf", kind
            )
            for rows in (old, new)
        )
        fitted = fc.Forecaster(fc.NeuroFuzzy(), covariates=["shelf"], on_error="raise")
        fitted.fit(first).update(then).save(tmp_path / "panel.fzc")
        forecasts += [
            as_pandas(each.predict(1)) for each in (fitted, fc.load(tmp_path / "panel.fzc"))
        ]
    for other in forecasts[1:]:
        assert_frame_equal(other, forecasts[0])


def test_a_row_in_the_middle_of_a_month_does_not_continue_a_monthly_series():
    df = frame_of({"a": seasonal(40)}, "MS")
    fitted = fc.Forecaster(fc.Naive()).fit(df)
    with pytest.raises(ValueError, match="between its steps"):
        fitted.update(df[-1:].assign(ds=df["ds"].max() + pd.Timedelta("14D")))


def test_categories_keep_their_order():
    kind = pd.CategoricalDtype(["c", "b", "a", "unused"], ordered=True)
    old, new = (rows.astype({"unique_id": kind}) for rows in split(panel(), last=2))
    assert fc.Forecaster(fc.Naive()).fit(old).update(new).predict(1)["unique_id"].dtype == kind


@pytest.mark.parametrize("changed", [0, 1])
@pytest.mark.parametrize(
    "field",
    [pa.field("unique_id", pa.large_string()), pa.field("unique_id", pa.string(), nullable=False)],
    ids=["large", "not null"],
)
def test_arrow_rows_may_be_stored_otherwise_than_the_first(field, changed):
    tables = [pa.Table.from_pandas(rows) for rows in split(panel(), last=2)]
    tables[changed] = tables[changed].cast(tables[changed].schema.set(0, field))
    ours = fc.Forecaster(fc.Naive()).fit(tables[0]).update(tables[1]).predict(1)
    assert_frame_equal(ours.to_pandas(), fc.forecast(panel(), fc.Naive(), 1))


def test_a_zone_that_is_a_fixed_offset_outlasts_saving(tmp_path):
    df = panel().assign(ds=lambda df: df["ds"].dt.tz_localize("+02:00"))
    old, new = split(df, last=2)
    fc.Forecaster(fc.Naive()).fit(old).save(tmp_path / "panel.fzc")
    ours = fc.load(tmp_path / "panel.fzc").update(new).predict(1)
    assert_frame_equal(ours, fc.forecast(df, fc.Naive(), 1), check_dtype=False)


def test_periods_of_another_length_are_refused():
    old, new = split(panel(freq="MS"), last=1)
    fitted = fc.Forecaster(fc.Naive()).fit(old.assign(ds=old["ds"].dt.to_period("M")))
    with pytest.raises(ValueError, match=r"does not fit the type period\[M\]"):
        fitted.update(new.assign(ds=new["ds"].dt.to_period("D")))


def test_only_a_series_whose_assumed_zeros_are_replaced_is_fitted_again():
    df = frame_of({"a": seasonal(60), "b": seasonal(60, 1)})
    old = pd.concat([df[:40], df[60:115]])
    ours = fc.Forecaster(fc.Auto(), gaps="zero").fit(old).update(df).predict(H)["Auto"]
    assert_allclose(ours[:H], fc.Auto().fit(values_of(df[:60])).predict(H), rtol=1e-7)
    kept = fc.Auto().fit(values_of(df[60:115])).update(values_of(df[115:]))
    assert_allclose(ours[H:], kept.predict(H), rtol=1e-7)


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda f: pickle.loads(pickle.dumps(f))])
def test_updates_from_several_threads_keep_every_row(duplicate):
    df = panel()
    old, new = split(df, 10)
    original = fc.Forecaster(fc.Naive()).fit(old)
    fitted = duplicate(original)

    def feed(rows):
        for i in range(len(rows)):
            fitted.update(rows.iloc[[i]])

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(feed, [rows for _, rows in new.groupby("unique_id")]))
    assert_allclose(fitted.fitted()["y"], df["y"])
    assert len(original.fitted()) == len(old)


@pytest.mark.parametrize("kind", KINDS)
def test_the_hour_that_clocks_repeat_may_come_in_another_zone_and_unit(kind):
    ds = pd.date_range(end="2025-10-26 01:00", periods=50, freq="h", tz="UTC", unit="ns")
    df = pd.DataFrame({"unique_id": "a", "ds": ds.tz_convert("Europe/Berlin"), "y": range(50)})
    old, new = split(df, 2)
    new["ds"] = ds[-2:].as_unit("ms")
    fitted = fc.Forecaster(fc.Naive()).fit(KINDS[kind](old)).update(KINDS[kind](new))
    assert as_pandas(fitted.fitted())["ds"].tolist() == ds.tolist()


@pytest.mark.filterwarnings("ignore::fuzzycast.GapWarning")
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("blank", [None, np.nan])
@pytest.mark.parametrize("name", ["y", "number", "flag", "text", "category", "code"])
def test_a_column_of_the_new_rows_may_be_all_missing(kind, blank, name, tmp_path):
    df = panel()
    turn = np.arange(len(df)) % 2
    df = df.assign(number=turn + 0.5, flag=turn == 1, text=np.array(["sun", "rain"])[turn])
    df = df.assign(category=df["text"].astype("category"))
    df = df.assign(code=turn if kind == "polars" else pd.Categorical(turn))
    old, new = split(df, 2)
    first, second = split(new, 1)
    fitted = fc.Forecaster(fc.Naive(), covariates=list(df)[3:]).fit(KINDS[kind](old))

    first = first.assign(**{name: blank})
    fitted.update(KINDS[kind](first)).save(tmp_path / "panel.fzc")
    for each in (fitted, fc.load(tmp_path / "panel.fzc")):
        each.update(KINDS[kind](first)).update(KINDS[kind](second))
        assert_allclose(as_pandas(each.predict(1))["Naive"], second["y"])


@pytest.mark.filterwarnings("ignore::fuzzycast.GapWarning")
@pytest.mark.parametrize("row", [5, -1])
def test_flags_that_a_missing_one_turns_into_objects_are_still_numbers(row):
    df = panel().assign(flag=True).astype({"flag": object})
    df.loc[df.index[row], "flag"] = None
    old, new = (rows.infer_objects() for rows in split(df, 1))
    fitted = fc.Forecaster(fc.Naive(), covariates=["flag"]).fit(old).update(new)
    assert len(fitted.fitted()) == len(df)


def test_a_lazy_frame_of_new_rows_may_be_empty():
    df = pl.from_pandas(panel())
    fitted = fc.Forecaster(fc.Naive()).fit(df)
    assert fitted.update(df.lazy().head(0)).fitted().height == df.height


@pytest.mark.parametrize("kind", ["polars", "arrow"])
def test_dates_may_be_followed_by_the_midnights_of_pandas(kind):
    old, new = split(panel(), 1)
    fitted = fc.Forecaster(fc.Naive()).fit(KINDS[kind](old.assign(ds=old["ds"].dt.date)))
    with pytest.raises(ValueError, match="does not fit the type Date"):
        fitted.update(new.assign(ds=new["ds"] + pd.Timedelta(hours=6)))
    assert_allclose(as_pandas(fitted.update(new).predict(1))["Naive"], new["y"])
