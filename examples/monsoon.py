"""Forecast five monsoons and class them as the India Meteorological Department does.

    python examples/monsoon.py RAINFALL.csv

The file has a year in column `ds` and the June-September total in column `y`.
"""

import sys

import numpy as np

import fuzzycast as fc

CLASSES = ["deficient", "below normal", "normal", "above normal", "excess"]
EDGES = [90, 96, 104, 110]  # percent of the long-period average

if len(sys.argv) != 2:
    sys.exit(__doc__)
table = np.genfromtxt(sys.argv[1], delimiter=",", names=True)
average = table["y"][-50:].mean()
print(f"Long-period average (the last 50 years): {average:.1f} mm")
for year, rain in enumerate(fc.MLPEnsemble().fit(table["y"]).predict(5), int(table["ds"][-1]) + 1):
    share = 100 * rain / average
    print(f"{year}: {rain:.1f} mm, {share:.0f}%, {CLASSES[np.digitize(share, EDGES)]}")
