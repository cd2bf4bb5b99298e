"""Files: saved models, and tables as people save them."""
