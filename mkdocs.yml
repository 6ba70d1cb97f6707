# make docs. The pages and their order come from the README's table: see tools/manual/hooks.py.
site_name: Zafu
site_dir: build/site
use_directory_urls: false
hooks: [tools/manual/hooks.py]
theme:
  name: material
  font: false # so that reading the manual calls no other site
  palette: { primary: teal }
  features: [content.code.copy, navigation.footer, search.highlight]
markdown_extensions:
  - def_list
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 2 }
not_in_nav: hardware/*
validation:
  absolute_links: warn
  anchors: warn
  unrecognized_links: warn
