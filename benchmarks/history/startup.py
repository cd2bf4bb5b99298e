"""The time from starting Python to the first forecast or warm-up. Also a script that prints it."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from .models import model_names

WARM_RUNS = 3

# The least that any program with a cached numba kernel has to do.
TRIVIAL = """
import numba

@numba.njit(cache=True)
def one(x):
    return x + 1

one(0)
"""
FORECAST = """
import fuzzycast as fc

fc.{}().fit(fc.datasets.sunspots()).predict(1)
"""
COMMAND = """
import sys
from fuzzycast.cli import main

sys.argv[1:] = "{}".split()
main()
"""
COMMANDS = ("backtest sunspots", "warmup")


class Seconds(NamedTuple):
    cold: float
    warm: float


def seconds_to_run(script, cache_folder):
    environment = {**os.environ, "NUMBA_CACHE_DIR": cache_folder}
    began = time.perf_counter()
    subprocess.run([sys.executable, script], env=environment, check=True, capture_output=True)
    return time.perf_counter() - began


def cold_and_warm(code):
    """The time of a process that runs `code` on an empty cache, and the best of a few more."""
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "script.py")
        script.write_text(code)
        cold = seconds_to_run(script, folder)
        warm = min(seconds_to_run(script, folder) for _ in range(WARM_RUNS))
    return Seconds(cold, warm)


class Startup:
    params = model_names()
    param_names = ("model",)
    unit = "seconds"

    def setup_cache(self):
        return {name: cold_and_warm(FORECAST.format(name)) for name in self.params}

    def track_empty_cache(self, times, name):
        return times[name].cold

    def track_warm_cache(self, times, name):
        return times[name].warm

    track_empty_cache.version = "99f94a3dbaa8c92f782da50f912477101f40dffd75761d97b369201589046d76"
    track_warm_cache.version = "a997626a8bd38ee275c03416324fcc6e644b7ae4165be000240b106767a44f80"


class Commands:
    params = COMMANDS
    param_names = ("command",)
    unit = "seconds"
    timeout = 600

    def setup_cache(self):
        return {words: cold_and_warm(COMMAND.format(words)) for words in self.params}

    def track_empty_cache(self, times, words):
        return times[words].cold

    def track_warm_cache(self, times, words):
        return times[words].warm


def main():
    scripts = {name: FORECAST.format(name) for name in sys.argv[1:] or model_names()}
    if not sys.argv[1:]:
        scripts |= {f"`fuzzycast {words}`": COMMAND.format(words) for words in COMMANDS}
    trivial = cold_and_warm(TRIVIAL)
    # asv imports this folder on its own, so `benchmarks.common` is out of reach.
    print("| Model | Empty cache | Warm cache | Warm, over a trivial cached kernel |")
    print("|---|---|---|---|")
    for name, code in scripts.items():
        ours = cold_and_warm(code)
        ratio = ours.warm / trivial.warm
        print(f"| {name} | {ours.cold:.1f} s | {ours.warm:.2f} s | {ratio:.2f} |", flush=True)


if __name__ == "__main__":
    main()
