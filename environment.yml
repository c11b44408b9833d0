# conda env create -f environment.yml
# A test keeps this list equal to that of pyproject.toml.
# What stands under `pip:` is missing from conda-forge, too old there, or has another name.
name: voterlib
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - beautifulsoup4
  - cloudpickle>=3.0
  - distributed>=2025.1
  - docutils>=0.20
  - hypothesis
  - ipykernel>=6.29
  - jinja2>=3.1
  - jupyter_client>=8.6
  - jupyterlab>=4.2
  - latex2mathml>=3.77
  - lazy-loader>=0.4
  - markdown-it-py>=3.0
  - matplotlib-base>=3.9
  - mdit-py-plugins>=0.4.1
  - mypy
  - myst-nb>=1.3
  - nbformat>=5.10
  - nbval>=0.11
  - networkx>=3.4
  - numba>=0.61
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2.2
  - papermill>=2.6
  - psutil>=5.9
  - pytest
  - pytest-xdist
  - python-dateutil>=2.8.2
  - pyyaml
  - ruff
  - scipy>=1.15
  - sphinx>=8.2
  - sphinx-book-theme>=1.4
  - sympy>=1.13
  - tqdm>=4.66.1
  - pip
  - pip:
      - chardet>=7.8
      - import-linter>=2.18
      - numpydoc>=1.11
      - playwright>=1.45
      - ziamath>=0.13
      - --editable .
