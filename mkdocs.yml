# `tools/manual` serves this site, and tests/test_docs.py builds it in strict mode.
site_name: pss-twin
site_description: A digital twin of a passive surveillance system
site_dir: build/manual

theme:
  name: readthedocs
  highlightjs: false  # It would be loaded from the network. Pygments colours the code instead.
  navigation_depth: 3

extra_css: [site.css]

nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - How-to guides:
      - your-scheduler.md
      - watch.md
      - debugging.md
      - compare.md
      - benchmark.md
      - check.md
      - verify.md
      - export.md
      - learning.md
      - siting.md
      - import.md
      - import-lists.md
      - import-measurements.md
      - import-positions.md
  - Reference:
      - glossary.md
      - scenarios.md
      - living-world.md
      - signals.md
      - geometry.md
      - terrain.md
      - results.md
      - reports.md
      - python.md
      - api.md
  - Explanation:
      - world.md
      - schedulers.md
      - shortfall.md
      - bound.md
      - leaderboard.md
      - shortfall-measured.md
      - geometry-measured.md
      - paper.md
      - performance.md
      - architecture.md

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.superfences
  - toc:
      permalink: true
      # Keeps letters such as Θ in anchors, so that a link works here and on a Git host alike.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_options: {returns_multiple_items: false}
            docstring_section_style: list
            heading_level: 3
            merge_init_into_class: true
            separate_signature: true
            show_root_heading: true
            show_root_full_path: false
            show_signature_annotations: true
            show_source: false
