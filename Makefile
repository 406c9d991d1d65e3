PYTHON ?= $(shell for name in python3 python3.14 python3.13 python3.12 python3.11; do \
	$$name -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$name && break; done)
BIN := .venv/bin
BENCHMARKS := decoding decoding_loss spelling free_control outlets radio recording timing drawing console review commands

.PHONY: demo test test-windows lint bench

demo: .venv/.run
	$(BIN)/eegrun demo

test: .venv/.test
	$(BIN)/pytest -q -n auto -m "not realtime"
	$(BIN)/pytest -q -n 3 -m realtime

# Windows' own Python under Wine; see docs/windows.md.
test-windows: .venv/.dev
	EEGRUN_WINE=1 $(BIN)/pytest -q tests/test_wine.py
	.ci/wine -m pytest -q

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/.dev
	@set -e; for name in $(BENCHMARKS); do echo; echo "## $$name"; $(BIN)/python benchmarks/$$name.py; done

$(BIN)/python:
	@test -n "$(PYTHON)" || { echo "eeg-runner needs Python 3.11 or later. Install it, or run: make PYTHON=PATH" >&2; exit 2; }
	$(PYTHON) -m venv .venv || { rm -rf .venv; exit 2; }

.venv/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

.venv/.test: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[test]"
	touch .venv/.run $@

.venv/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[dev]"
	touch .venv/.run .venv/.test $@
