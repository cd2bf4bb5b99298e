"""The asv suites. They need no outside data."""
