"""python -m benchmarks.papers [SECTION ...]"""

from ..common import chosen, print_table
from . import learners, local

for section in chosen({"local": local, "learners": learners}):
    print(f"\n{section.__doc__}\n")
    print_table(["Case", "Printed", "Ours", "Naive"], section.rows())
