PYTHON ?= python3
BIN := .venv/bin

# Tests run on every core already, so threads inside them would only get in each other's way.
test test-slow: export OPENBLAS_NUM_THREADS = 1

.PHONY: install demo test test-slow test-install test-browser lint docs bench

install: .venv/installed

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-dev: .venv/installed
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@

demo: install
	$(BIN)/fleetsim run

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

test: lint
	$(BIN)/pytest -q -n auto --dist worksteal -m "not slow"

test-slow: .venv/installed-dev
	$(BIN)/pytest -q -n auto --dist worksteal -m slow
	$(BIN)/pytest -q tests/slow

test-install: .venv/installed-dev
	$(BIN)/pytest -q tests/install

test-browser: .venv/installed-dev
	$(BIN)/pytest -q tests/browser

docs: install
	$(BIN)/python docs/made_up_weather.py
	$(BIN)/python docs/build.py

# The peer brings libraries that fleetsim does without, so it has an environment of its own.
.venv/bench/installed: pyproject.toml
	$(PYTHON) -m venv .venv/bench
	.venv/bench/bin/python -m pip install --quiet --editable '.[bench]'
	touch $@

bench: .venv/bench/installed
	.venv/bench/bin/python -m benchmarks $(ONLY)
