"""`python -m fuzzycast`."""

from .cli import main

main()
