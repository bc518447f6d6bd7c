site_name: ramanprep
site_description: Raman spectra preprocessing as scikit-learn estimators
use_directory_urls: false # so that the site also opens from local files
exclude_docs: |
  _figures/
  _hooks/

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer]

extra_css: [style.css]

nav:
  - Overview: index.md
  - getting-started.md
  - Tasks:
      - clean.md
      - classify.md
      - calibrate.md
      - predict.md
      - bands.md
      - simulator.md
  - Methods:
      - choosing-steps.md
      - despiking.md
      - baselines.md
      - smoothing.md
      - axis.md
      - transfer.md
      - models.md
      - studies.md
      - metrics.md
  - Reference:
      - formats.md
      - command-line.md
      - plots.md
      - large-data.md
      - moving-over.md
      - validation.md
      - speed.md
      - glossary.md
      - references.md
  - API reference:
      - reference/index.md
      - reference/workflows.md
      - reference/despike.md
      - reference/baseline.md
      - reference/smooth.md
      - reference/axis.md
      - reference/transfer.md
      - reference/bands.md
      - reference/models.md
      - reference/auto.md
      - reference/study.md
      - reference/prediction.md
      - reference/metrics.md
      - reference/simulate.md
      - reference/io.md
      - reference/large.md
      - reference/plot.md
  - contributing.md

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.arithmatex:
      generic: true
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

hooks:
  - docs/_hooks/mathml.py

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options:
              warn_missing_types: false
              warn_unknown_params: false # PipelineSearchCV inherits its signature
            extensions: [docs/_hooks/literal_types.py]
            filters: ["!^_"]
            inherited_members: true
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false
