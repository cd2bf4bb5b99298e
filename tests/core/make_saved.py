"""Add a saved file for each model and panel that has none in today's format: python -m tests.core.make_saved

Files that exist stand for what users have saved, and are never written again.
"""

import json
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import fuzzycast as fc
from fuzzycast.core._saving import VERSION
from tests.models.cases import MODEL_CLASSES

FOLDERS = {1: Path(__file__).with_name("saved"), 2: Path(__file__).with_name("saved") / "version2"}
RECORD = "forecasts.json"
PANELS = FOLDERS[2] / "panels"


def sample_forecasts(model):
    """The forecasts on record for a file: two steps, then two more after an update."""
    before_update = model.predict(2)
    after_update = model.update(20.0).predict(2)
    return [*before_update, *after_update]


def dated_series():
    """Invented working days in a zone, with an outage, missing values and quiet holidays."""
    days = pd.bdate_range("2022-01-03", "2024-03-26", tz="Europe/Berlin")
    steps = np.arange(len(days))
    y = 40 + 10 * np.sin(days.dayofyear / 58) + 3 * days.dayofweek + np.sin(steps**2)
    y = pd.Series(y, days).mask(steps % 97 == 50).drop(days[200:215])
    return y.mask((y.index.month == 12) & (y.index.day == 26), 5.0)


def shops():
    """Two series of `dated_series` on local dates, with a text covariate, as a long frame."""
    y = dated_series().dropna().tz_localize(None)
    one = pd.DataFrame({"shop": "a", "ds": y.index, "y": y.to_numpy()})
    both = pd.concat([one, one[90:].assign(shop="b", y=lambda rows: rows["y"] ** 0.5)])
    return both.assign(pay=np.where(both["ds"].dt.day > 27, "yes", "no")).reset_index(drop=True)


def panel_forecasts(forecaster):
    """Those on record for a panel's file: two steps, then two more after an update."""
    with warnings.catch_warnings(action="ignore"):
        before = forecaster.predict(2)
        after = forecaster.update(shops()).predict(2)
    return [*before.iloc[:, 2:].to_numpy().flat, *after.iloc[:, 2:].to_numpy().flat]


def add_panels():
    """Auto keeps the fits of a batch, unless it has covariates."""
    PANELS.mkdir(exist_ok=True)
    record = PANELS / RECORD
    forecasts = json.loads(record.read_text()) if record.exists() else {}
    options = {"id_col": "shop", "holidays": "DE"}
    panels = {
        "plain": fc.Forecaster([fc.Auto(), fc.GFNN()], **options),
        "covariates": fc.Forecaster(fc.Auto(), covariates=["pay"], fallback=fc.Naive(), **options),
    }
    for name, forecaster in panels.items():
        if name in forecasts:
            continue
        with warnings.catch_warnings(action="ignore"):
            forecaster.fit(shops().query("ds < '2024-03-20'")).save(PANELS / f"{name}.fzc")
        forecasts[name] = panel_forecasts(forecaster)
    record.write_text(json.dumps(forecasts, indent=1, sort_keys=True) + "\n")


def add_models():
    folder = FOLDERS[VERSION]
    folder.mkdir(exist_ok=True)
    record = folder / RECORD
    forecasts = json.loads(record.read_text()) if record.exists() else {}
    for name, kind in MODEL_CLASSES.items():
        if name in forecasts:
            continue
        model = kind()
        if "tuner" in model.settings():  # so that the file holds a nested setting too
            model = model.clone(tuner=fc.PSO(iterations=3))
        with warnings.catch_warnings(action="ignore"):
            model.fit(dated_series(), holidays="DE")
        model.save(folder / f"{name}.fzc")
        forecasts[name] = sample_forecasts(model)
    record.write_text(json.dumps(forecasts, indent=1, sort_keys=True) + "\n")


if __name__ == "__main__":
    add_models()
    add_panels()
