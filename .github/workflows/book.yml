# Publishes the book on GitHub Pages. In the repository's settings, choose "GitHub Actions" as the
# source of Pages, and then start this workflow from the Actions tab.
name: book

on:
  workflow_dispatch:

permissions:
  contents: read
  id-token: write
  pages: write

concurrency: pages

jobs:
  publish:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
      - run: make book
      - uses: actions/upload-pages-artifact@v5
        with:
          path: out/book
      - id: deployment
        uses: actions/deploy-pages@v5
