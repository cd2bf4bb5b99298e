"""Backtests and the measures of their errors."""
