import subprocess
import sys


def test_backtest_of_a_bundled_series():
    done = subprocess.run(
        [sys.executable, "-m", "fuzzycast", "backtest", "sunspots"],
        capture_output=True,
        text=True,
        check=True,
    )
    ours, naive = (float(line.split(",")[1]) for line in done.stdout.splitlines()[1:])
    assert ours < naive
