"""Saved models load as they were, and damaged files are refused."""

import io
import json
import pickle
import zipfile

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fuzzycast as fc
from fuzzycast_kernels.ensemble.table import KIND, PARAMETER
from tests.core import make_saved
from tests.models.cases import MODEL_CLASSES, every_model, ignoring_x
from tests.support import covariates, run_python, seasonal

Y = seasonal()
X = covariates()
HEADER = "model.json"
ONLY_PRINTED = (
    "convergence.npy",
    "span.npy",
)  # no kernel reads these, so `load` need not check them


@pytest.fixture
def path(tmp_path):
    return tmp_path / "model.fzc"


def members(path):
    """The bytes of each file in a saved model, by name."""
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def rewrite(path, contents):
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in contents.items():
            archive.writestr(name, data)


def npy(array):
    """The bytes of an array's .npy file."""
    out = io.BytesIO()
    np.save(out, array)
    return out.getvalue()


@every_model
@ignoring_x
def test_a_loaded_model_forecasts_and_updates_identically(model, path):
    model.clone().save(path)
    assert repr(fc.load(path)) == repr(model)

    fitted = model.clone().fit(Y[:120], X[:120], names=["sales", "a", "b"])
    fitted.update(Y[120], X[120])
    fitted.save(path)
    loaded = fc.load(path)
    fitted.update(Y[121:], X[121:])
    loaded.update(Y[121:], X[121:])
    assert_array_equal(loaded.predict(9), fitted.predict(9))
    assert_array_equal(loaded.fitted(), fitted.fitted())
    assert str(loaded.explain()) == str(fitted.explain())


def expected_of(version, name):
    """The forecasts on record. An Auto of format 1 is fitted again, so it equals a new fit."""
    folder = make_saved.FOLDERS[version]
    if (version, name) != (1, "Auto"):
        return json.loads((folder / make_saved.RECORD).read_text())[name]
    contents = members(folder / "Auto.fzc")
    settings = json.loads(contents[HEADER])["settings"]
    (y,) = np.load(io.BytesIO(contents["history.npy"]))
    return make_saved.sample_forecasts(fc.Auto(**settings).fit(y))


@pytest.mark.parametrize("name", MODEL_CLASSES)
@pytest.mark.parametrize("version", make_saved.FOLDERS)
def test_files_of_each_format_still_open(version, name):
    model = fc.load(make_saved.FOLDERS[version] / f"{name}.fzc")
    assert_allclose(make_saved.sample_forecasts(model), expected_of(version, name), rtol=1e-6)


@pytest.mark.parametrize("name", ["plain", "covariates"])
def test_saved_panels_still_open(name):
    expected = json.loads((make_saved.PANELS / make_saved.RECORD).read_text())[name]
    forecaster = fc.load(make_saved.PANELS / f"{name}.fzc")
    assert_allclose(make_saved.panel_forecasts(forecaster), expected, rtol=1e-6, equal_nan=False)


@every_model
def test_arrays_that_do_not_fit_together_are_refused(model, path):
    model.clone().fit(Y).save(path)
    contents = members(path)
    checked = [name for name in contents if name != HEADER and not name.endswith(ONLY_PRINTED)]
    assert "history.npy" in checked
    for name in checked:
        array = np.load(io.BytesIO(contents[name]))
        wrong_shape = array[np.newaxis]
        wrong_type = array.astype(np.float32)
        for wrong in (wrong_shape, wrong_type):
            rewrite(path, {**contents, name: npy(wrong)})
            with pytest.raises(ValueError, match="damaged"):
                fc.load(path)


def dated_model(model):
    """Fitted on zoned days with a missing row, a missing value and a late text covariate."""
    days = pd.date_range("2021-01-01", periods=len(Y), tz="Europe/Berlin")
    table = pd.DataFrame({"y": Y, "sky": np.where(X[:, 0] > 0, "sun", "rain")}, index=days)
    table.loc[days[:20], "sky"] = None
    table.loc[days[119], "y"] = np.nan
    table = table.drop(days[[50, 125]])
    return model.clone().fit(table.y[:119], table[["sky"]][:119]), table[119:]


@every_model
@ignoring_x
@pytest.mark.filterwarnings("ignore::fuzzycast.GapWarning")
def test_a_loaded_model_keeps_its_calendar_gaps_and_levels(model, path):
    fitted, later = dated_model(model)
    fitted.save(path)
    loaded = fc.load(path)
    assert_array_equal(loaded.predict(9), fitted.predict(9))
    for each in (fitted, loaded):
        each.update(later.y, later[["sky"]])
    assert_array_equal(loaded.predict(9), fitted.predict(9))
    assert_array_equal(loaded.fitted(), fitted.fitted())
    assert str(loaded.explain()) == str(fitted.explain())


@pytest.mark.filterwarnings("ignore::fuzzycast.GapWarning")
@pytest.mark.parametrize("name", ["stamps.npy", "has_row.npy", "status.npy"])
def test_damaged_arrays_of_a_calendar(name, path):
    dated_model(fc.Auto())[0].save(path)
    contents = members(path)
    array = np.load(io.BytesIO(contents[name]))
    for wrong in (array[..., 1:], array.astype(np.float32)):
        rewrite(path, {**contents, name: npy(wrong)})
        with pytest.raises(ValueError, match="damaged"):
            fc.load(path)


@pytest.mark.filterwarnings("ignore::fuzzycast.GapWarning")
@pytest.mark.parametrize(
    "record",
    [
        {"row": 0, "levels": ["rain", "sun"]},
        {"row": 2, "levels": ["rain", "sun"]},
        {"row": 1, "levels": ["sun", "rain"]},
        {"row": 1, "levels": []},
    ],
)
def test_damaged_levels(record, path):
    dated_model(fc.Auto())[0].save(path)
    contents = members(path)
    header = json.loads(contents[HEADER])
    assert header["version"] == 2
    assert header["fitted"]["categories"] == [{"row": 1, "levels": ["rain", "sun"]}]
    header["fitted"]["categories"] = [record]
    rewrite(path, {**contents, HEADER: json.dumps(header)})
    with pytest.raises(ValueError, match="damaged"):
        fc.load(path)


@pytest.mark.parametrize(
    ("name", "column", "value"),
    [
        ("members", KIND, 0.5),  # this once made a kernel read outside its arrays
        ("members", PARAMETER, 0.0),
        ("weights", slice(None), 0.0),
        ("weights", 0, -1.0),
        ("weights", 0, np.nan),
        ("trial_errors", 0, np.inf),
        ("year_profile", 0, np.nan),
    ],
)
def test_values_that_auto_cannot_have_learned_are_refused(name, column, value, path):
    weeks = pd.date_range("2019-01-06", periods=260, freq="W")
    fc.Auto().fit(pd.Series(seasonal(len(weeks), period=365.25 / 7), weeks)).save(path)
    contents = members(path)
    file = f"learned/{name}.npy"
    array = np.load(io.BytesIO(contents[file]))
    array[..., column] = value
    rewrite(path, {**contents, file: npy(array)})
    with pytest.raises(ValueError, match=f"damaged: array {name}"):
        fc.load(path)


@every_model
@ignoring_x
@pytest.mark.filterwarnings("ignore::fuzzycast.GapWarning")
def test_a_model_unpickled_from_read_only_memory_gives_kernels_their_usual_arrays(model):
    fitted, _ = dated_model(model)
    buffers = []
    data = pickle.dumps(fitted, protocol=5, buffer_callback=buffers.append)
    twin = pickle.loads(data, buffers=[bytes(buffer) for buffer in buffers])
    history, learned, _ = twin._fitted_state()
    for array in (history.buffer, *history.gaps, *learned.values()):
        assert array.flags.writeable
    assert_array_equal(twin.predict(9), fitted.predict(9))


def flip_a_bit(data):
    damaged = bytearray(data)
    damaged[1500] ^= 1  # past the header, among the values of the history
    return bytes(damaged)


# Each takes the bytes of a good file, and gives those of a bad one.
DAMAGE = {
    "empty": lambda data: b"",
    "end cut off": lambda data: data[:-30],
    "only the start": lambda data: data[:100],
    "a flipped bit": flip_a_bit,
    "a pickle": lambda data: pickle.dumps(fc.Naive()),
    "an array": lambda data: npy(Y),
}


@pytest.mark.parametrize("kind", DAMAGE)
def test_damaged_and_foreign_files(path, kind):
    fc.NeuroFuzzy().fit(Y).save(path)
    path.write_bytes(DAMAGE[kind](path.read_bytes()))
    with pytest.raises(ValueError, match="not a fuzzycast model, or is truncated"):
        fc.load(path)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 3}, "newer"),
        ({"class": "os.system"}, "not one of"),
        ({"class": "Model"}, "not one of"),
        ({"settings": {"lags": -1}}, "lags"),
    ],
)
def test_edited_headers(path, change, cause):
    fc.NeuroFuzzy().fit(Y).save(path)
    contents = members(path)
    header = json.loads(contents[HEADER]) | change
    rewrite(path, {**contents, HEADER: json.dumps(header)})
    with pytest.raises(ValueError, match=cause):
        fc.load(path)


def test_a_failed_save_leaves_the_old_file(path, monkeypatch):
    fc.Naive().fit([1.0]).save(path)

    def full_disk(*arguments, **options):
        raise OSError("no space left")

    monkeypatch.setattr(np.lib.format, "write_array", full_disk)
    with pytest.raises(OSError, match="no space"):
        fc.Naive().fit([2.0]).save(path)
    assert fc.load(path).predict(1) == 1
    assert list(path.parent.iterdir()) == [path]


def test_models_pickled_by_the_first_release_still_open():
    folder = make_saved.FOLDERS[1]
    code = f"""
import json, pathlib, pickle
models = pickle.loads(pathlib.Path({str(folder / "models.pickle")!r}).read_bytes())
print(json.dumps({{name: list(model.update(20.0).predict(2)) for name, model in models.items()}}))
"""
    found = json.loads(run_python(code).stdout)  # in a process that has not imported fuzzycast
    for name in json.loads((folder / make_saved.RECORD).read_text()):
        assert_allclose(found[name], expected_of(1, name)[2:], rtol=1e-6)
