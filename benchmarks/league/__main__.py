"""Score Auto on the league's tasks: python -m benchmarks.league [TASK or GROUP ...]

Tune with `--earlier`, which cuts the test parts off first. The published scores belong to the test
parts, so on earlier windows the ratios only serve to compare one run with another.
"""

import argparse
from statistics import fmean, geometric_mean

from ..common import chosen, print_table
from . import chaos
from .scoring import run
from .tasks import COMPETITIONS, COUNTS, DATED, all_tasks

HEADER = [
    "Task",
    "MASE",
    "Seasonal naive",
    "Best statistical",
    "Reference",
    "MASE ratio",
    "Quantile loss",
    "Loss ratio",
    "80% covers",
    "95% covers",
    "MSIS",
    "Time",
]


def task_row(task, scores):
    return [
        task.name,
        scores.mase,
        task.seasonal_naive_mase,
        task.statistical_mase,
        f"{task.reference_mase:.4g} ({task.reference})",
        f"{scores.mase / task.reference_mase:.3f}",
        scores.loss,
        f"{scores.loss / task.reference_loss:.3f}",
        f"{scores.coverage_80:.1f}",
        f"{scores.coverage_95:.1f}",
        scores.msis,
        f"{scores.seconds:.1f} s",
    ]


def group_row(group, results):
    """Geometric means of the ratios, and the mean coverage of the tasks that are not counts."""
    mase = geometric_mean(scores.mase / task.reference_mase for task, scores in results)
    loss = geometric_mean(scores.loss / task.reference_loss for task, scores in results)
    banded = [scores for task, scores in results if task.name not in COUNTS]
    cells = dict.fromkeys(HEADER)
    cells |= {"Task": f"**{group}**", "MASE ratio": f"{mase:.3f}", "Loss ratio": f"{loss:.3f}"}
    if banded:
        cells["80% covers"] = f"{fmean(scores.coverage_80 for scores in banded):.1f}"
        cells["95% covers"] = f"{fmean(scores.coverage_95 for scores in banded):.1f}"
    return list(cells.values())


def rows(tasks, arguments):
    for group in (COMPETITIONS, DATED):
        results = []
        for task in tasks:
            if task.group == group:
                frame = task.frame(arguments.earlier, arguments.most_series)
                scores = run(task, frame, task.model(borrow=arguments.borrow))
                results.append((task, scores))
                yield task_row(task, scores)
        if results:
            yield group_row(group, results)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument(
        "--earlier", type=int, nargs="?", const=1, default=0, help="go back so many test parts"
    )
    parser.add_argument("--most-series", type=int, help="take a sample of each larger task")
    parser.add_argument("--borrow", action="store_true", help="score Auto(borrow=True)")
    arguments = parser.parse_intermixed_args()

    tasks = all_tasks()
    sections = {
        group: [t for t in tasks.values() if t.group == group] for group in (COMPETITIONS, DATED)
    }
    sections[chaos.CHAOS] = chaos.TASKS
    sections |= {task.name: [task] for task in [*tasks.values(), *chaos.TASKS]}
    picked = {task.name: task for section in chosen(sections, arguments.names) for task in section}

    scaled = [task for task in picked.values() if task.name in tasks]
    chaotic = [task for task in picked.values() if task.name not in tasks]
    if scaled:
        print_table(HEADER, rows(scaled, arguments))
    if chaotic:
        print("\nMedian sMAPE over the chaotic systems\n")
        scores = (chaos.row(task, arguments.earlier, arguments.most_series) for task in chaotic)
        print_table(chaos.HEADER, scores)


if __name__ == "__main__":
    main()
