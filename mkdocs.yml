site_name: chromasweep
use_directory_urls: false  # The site then opens from the disk too.
theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]
hooks: [docs/scripts/site_hooks.py]
exclude_docs: scripts/
not_in_nav: source/
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}
nav:
  - index.md
  - Getting started: [tutorial.md, concepts.md]
  - Using it: [python.md, commands.md, studies.md, circuits.md, automata.md, pauli.md, rare.md, cpp.md]
  - Reference: [config.md, api.md, formats.md, references.md]
  - Methods and results: [algorithm.md, local-decoders.md, thresholds.md, performance.md, cuda.md]
  - Working on it: [contributing.md, architecture.md]
