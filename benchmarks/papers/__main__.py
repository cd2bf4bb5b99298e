"""python -m benchmarks.papers [SECTION ...]"""

from ..common import chosen, print_table
from . import book, learners, local

for section in chosen({"local": local, "learners": learners, "book": book}):
    print(f"\n{section.__doc__}\n")
    print_table(getattr(section, "HEADER", ["Case", "Printed", "Ours", "Naive"]), section.rows())
