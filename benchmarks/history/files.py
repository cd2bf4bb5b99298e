"""Reading a million rows, written cleanly and messily."""

import numpy as np
import polars as pl

import fuzzycast as fc

MESSY_ROWS = 1_000_000
PAGE_ROWS = 1000  # after which the messy file has a blank row, a comment and its header again
MISSING_EVERY = 97


def readings(count):
    """A value a minute, in the thousands and with some missing."""
    steps = np.arange(count)
    minutes = np.datetime64("2000-01-01", "us") + steps * np.timedelta64(1, "m")
    y = np.random.default_rng(0).normal(5000, 1000, count).clip(1000).round(2)
    y[steps % MISSING_EVERY == 1] = np.nan
    return pl.DataFrame({"ds": minutes, "y": y}).fill_nan(None)


def write_clean(frame, path):
    frame.write_csv(path, datetime_format="%Y-%m-%d %H:%M:%S")


def write_messy(frame, path, encoding="cp1252"):
    """Write the frame as a German report would have it."""
    marks = str.maketrans(",.", ".,")
    values = ["k.A." if y is None else f"{y:,.2f}".translate(marks) for y in frame["y"]]
    lines = (frame["ds"].dt.strftime("%d.%m.%Y %H:%M;") + pl.Series(values)).to_list()
    with open(path, "w", encoding=encoding, newline="\r\n") as file:
        file.write("Zählerstände\nWerk Süd\n")
        for start in range(0, len(lines), PAGE_ROWS):
            page = ["", "# nächste Seite", "Datum;Menge", *lines[start : start + PAGE_ROWS], ""]
            file.write("\n".join(page))
        file.write("\nSumme;1.234,50\nQuelle: Zähler\n")


class Files:
    params = ("clean", "cp1252", "utf-16")
    param_names = ("file",)

    def setup_cache(self):
        frame = readings(MESSY_ROWS)
        write_clean(frame, "clean.csv")
        for encoding in self.params[1:]:
            write_messy(frame, f"{encoding}.csv", encoding)

    def time_read(self, file):
        fc.read_table(f"{file}.csv", quiet=True)

    def peakmem_read(self, file):
        self.time_read(file)
