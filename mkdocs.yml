site_name: fuzzycast
strict: true
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false
hooks: [docs/hooks.py]
exclude_docs: "*.py"
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
markdown_extensions: [tables, fenced_code]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            extensions: [docs/defaults.py]
            docstring_style: numpy
            docstring_options: {warnings: false}  # a model's settings are fields, and not in a signature
            docstring_section_style: list
            heading_level: 3
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
            filters: ["!^_"]
nav:
  - Home: index.md
  - tutorial.md
  - terms.md
  - Using it: [backtesting.md, uncertainty.md, explanations.md, time.md, scaling.md, fitted-panels.md, hierarchies.md, files-and-cli.md, saving.md]
  - Models: [auto.md, neuro-fuzzy.md, constructive.md, gfnn.md, networks.md, fuzzy-time-series.md]
  - Evidence: [results.md, performance.md, papers/local.md, papers/learners.md, papers/book.md]
  - Reference: [api.md, docstrings.md, solvers.md, CHANGELOG.md]
  - Developing it: [CONTRIBUTING.md, extending.md, numba.md]
