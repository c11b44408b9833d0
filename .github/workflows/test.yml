name: test

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "17 4 1 * *" # the first of each month
  workflow_dispatch:

permissions:
  contents: read

env:
  OPENBLAS_NUM_THREADS: "1"

jobs:
  pinned:
    name: pinned versions, Python ${{ matrix.python }}
    runs-on: ubuntu-latest
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.14"] # the oldest and the newest that we support
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
          cache: pip
      - uses: actions/cache@v5
        with:
          path: ~/.cache/voterlib
          key: kernels-${{ matrix.python }}-${{ hashFiles('voterlib/engines/*.py', 'requirements.txt') }}
      - run: make test

  conda:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    defaults:
      run:
        shell: bash -el {0} # which activates the environment
    steps:
      - uses: actions/checkout@v6
      - uses: mamba-org/setup-micromamba@v3
        with:
          environment-file: environment.yml
      - uses: actions/cache@v5
        with:
          path: ~/.cache/voterlib
          key: kernels-conda-${{ hashFiles('voterlib/engines/*.py', 'environment.yml') }}
      - run: python -m pytest -q -n 2 --dist loadfile
      - run: voterlib reproduce --profile quick

  newest:
    name: newest versions
    if: github.event_name == 'schedule' || github.event_name == 'workflow_dispatch'
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.14"
      - run: pip install --editable ".[dask,excel,test]"
      - run: python -m pytest -q -n 2 --dist loadfile
      - run: voterlib reproduce --profile quick
