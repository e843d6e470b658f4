# `./run mkdocs serve` shows the manual in a browser, and `./run mkdocs build` writes it to site/.
site_name: qrcflow
site_description: Quantum reservoir computing on chaotic systems
strict: true
use_directory_urls: false  # so that site/index.html also opens from the disk
hooks: [docs/site_hooks.py]
exclude_docs: "*.py*"
watch: [README.md, CONTRIBUTING.md, src]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: readthedocs
  highlightjs: false  # it would be fetched from another server
extra_css: [site.css]

markdown_extensions:
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.superfences
  - toc: {permalink: true}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: numpy
            force_inspection: true  # shows the values of defaults, not their names
            inherited_members: [run, reset]
            filters: ["!^_"]
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false

nav:
  - Home: index.md
  - Installing: install.md
  - Tutorials:
      - tutorials/paper.md
      - tutorials/reservoir.md
      - tutorials/circuit.md
      - tutorials/phases.md
      - tutorials/forecast.md
  - Guides:
      - compare.md
      - circuits.md
      - hamiltonians.md
      - scikit-learn.md
      - configuration.md
      - figures-and-tables.md
      - checks.md
      - your-data.md
      - library.md
      - forecaster-inputs.md
      - forecaster-search.md
      - hardware.md
      - cluster.md
      - reruns.md
      - faults.md
  - Science:
      - method.md
      - paper.md
      - studies.md
      - realistic.md
      - scale.md
      - chaos.md
      - diagnostic.md
      - memory.md
      - capacities.md
  - Reference:
      - settings.md
      - reference.md
      - outputs.md
      - data-files.md
      - performance.md
      - glossary.md
  - Development:
      - Contributing: repository/CONTRIBUTING.md
      - architecture.md
