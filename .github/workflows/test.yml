# This workflow has been checked with actionlint, and has not yet run.
name: test

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
        python: ["3.11", "3.12", "3.13", "3.14"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
          cache: pip
      - name: Install a screen and fonts
        if: runner.os == 'Linux'
        run: .ci/apt-install xvfb iproute2 fontconfig fonts-dejavu-core
      - name: Install with no compiler
        run: python -m pip install --only-binary ":all:" -e ".[test,lsl,brainflow]"
      - name: Test
        run: python -m pytest -q -n auto -m "not realtime"
      - name: Test in real time
        run: python -m pytest -q -m realtime

  lint:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: make lint
      - run: bash .ci/check-wheel
