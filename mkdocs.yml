# `mkdocs serve` shows the manual, and `mkdocs build` writes it to site/.
site_name: ramopt
strict: true
use_directory_urls: false
hooks: [tests/docs/site_hooks.py]

theme:
  name: material
  font: false  # nothing is fetched from another host
  features: [content.code.copy, navigation.footer, navigation.sections, navigation.top, search.highlight]
  palette:
    - { media: "(prefers-color-scheme: light)", scheme: default, primary: blue grey }
    - { media: "(prefers-color-scheme: dark)", scheme: slate, primary: blue grey }

extra_css: [site.css]

plugins:
  - search:
      separator: '[\s\-,:.()\[\]="]+'  # so that "horizon" finds model.horizon

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 4 }

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Which method?: index.md
  - Studies:
      - study-file.md
      - tables.md
      - command-line.md
      - result.md
  - Methods:
      - methods/kronecker.md
      - methods/production.md
      - methods/fault-tree.md
      - methods/lives.md
      - methods/switching.md
      - methods/semi-markov.md
      - methods/safety-function.md
      - methods/degradation.md
      - methods/enumeration.md
      - methods/steam-cycle.md
      - methods/blocks.md
  - With any method:
      - optimizers.md
      - uncertainty.md
      - pipelines.md
      - noise.md
      - laws.md
      - state-space.md
      - long-runs.md
  - Python and plugins:
      - python.md
      - plugins.md
      - api.md
      - architecture.md
  - About:
      - validation.md
      - performance.md
      - limits.md
