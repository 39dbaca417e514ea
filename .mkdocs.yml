site_name: coolprop-dielectric
strict: true
use_directory_urls: false
exclude_docs: |
  hooks.py
  /fitting/
  /pages/
  __pycache__/
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections]
extra_css: [style.css]
hooks: [docs/hooks.py]
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
markdown_extensions:
  - tables
  - toc: {permalink: true}
  - pymdownx.highlight
  - pymdownx.superfences
  - pymdownx.arithmatex: {generic: true}
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            extensions: [docs/hooks.py]
            docstring_options: {returns_multiple_items: false}
            show_source: false
            show_root_heading: true
            show_root_full_path: false
            show_bases: false
            separate_signature: true
            line_length: 80
            merge_init_into_class: true
            members_order: source
            heading_level: 3
            filters: ["!^_"]
nav:
  - Start: [index.md, examples/README.md, limits.md, changelog.md]
  - Your job: [natural-gas.md, wet.md, tanks.md, liquids.md, metrology.md, polar.md]
  - Your input: [compositions.md, coolprop.md, command-line.md, tables.md, performance.md]
  - Evidence: [fluids.md, accuracy.md, validation.md, theory.md, sources.md]
  - API: [api.md, api-metrology.md, api-sensors.md, api-energy.md, api-polar.md]
  - Maintainers: [file-formats.md, methods.md, extending.md]
