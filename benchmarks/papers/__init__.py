"""The papers' figures beside ours. Each section yields (what, printed, ours, naive)."""
