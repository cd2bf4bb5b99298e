"""Outside data and table printing, for the scripts."""

import os
import sys
from pathlib import Path

import polars as pl


def table(name):
    """A CSV file of the folder that FUZZYCAST_DATA names."""
    folder = os.environ.get("FUZZYCAST_DATA")
    if not folder:
        sys.exit("Set FUZZYCAST_DATA to the folder of series that docs/results.md describes.")
    return pl.read_csv(Path(folder, name), infer_schema_length=None)


def series(name):
    return table(name)["y"].to_numpy().astype(float)


def collection(name):
    """The (training, test) long frames of a competition."""
    train = table(f"{name}.csv" if name == "nn3" else f"{name}.csv.gz")
    return train, table(f"{name}_test.csv")


def print_table(header, rows):
    """Print Markdown, a row as soon as it is ready."""
    print("| " + " | ".join(header) + " |\n|" + "---|" * len(header))
    for row in rows:
        cells = ("" if c is None else f"{c:.4g}" if isinstance(c, float) else str(c) for c in row)
        print("| " + " | ".join(cells) + " |", flush=True)


def chosen(sections):
    """The sections named on the command line, or all."""
    if unknown := set(sys.argv[1:]) - set(sections):
        sys.exit(f"Unknown section {unknown.pop()}; choose from {', '.join(sections)}.")
    return [sections[name] for name in sys.argv[1:] or sections]
