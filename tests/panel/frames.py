import numpy as np
import pandas as pd

from tests.support import seasonal


def long_frame(lengths=(120, 90, 100)):
    parts = [
        pd.DataFrame(
            {
                "unique_id": f"s{i}",
                "ds": pd.date_range("2010-01-01", periods=n, freq="MS"),
                "y": seasonal(n, seed=i),
                "x": np.random.default_rng(i).normal(size=n),
            }
        )
        for i, n in enumerate(lengths)
    ]
    return pd.concat(parts, ignore_index=True)
