site_name: hmrs
site_dir: build/site
strict: true
hooks: [docs/site/hooks.py]

# Paths start at the checkout, as on a Git host. A page of docs/guides or docs/reference that is not
# listed joins the end of its section.
nav:
  - Start:
      - Overview: README.md
      - docs/start.md
  - Guides:
      - A study table: docs/guides/study.md
      - A time series: docs/guides/series.md
      - A screen: docs/guides/screen.md
      - Reproducing the paper: docs/guides/paper.md
      - Benchmarking your method: docs/guides/benchmark.md
  - Reference:
      - docs/reference/commands.md
      - docs/reference/reading.md
      - docs/reference/api.md
      - docs/reference/formats.md
      - docs/reference/methods.md
      - docs/reference/series.md
      - docs/reference/screens.md
      - docs/reference/combinations.md
      - docs/reference/checks.md
      - docs/reference/accuracy.md
      - docs/reference/experiments.md
      - docs/reference/datasets.md
      - docs/reference/reports.md
      - docs/performance.md
      - docs/configuration.md
      - docs/architecture.md
  - Changelog: CHANGELOG.md

validation:
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

# The site loads nothing from the network, and opens from the disk.
theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]
plugins: [search, offline]
extra:
  polyfills: [docs/site/iframe-worker.js]
extra_css: [docs/site/style.css]

markdown_extensions:
  - toc: {permalink: true}
  - pymdownx.highlight
  - pymdownx.superfences
