"""Many series in one long frame."""
