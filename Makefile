PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --constraint constraints.txt

.PHONY: demo test test-long lint bench mutation wheel-check

demo: $(VENV)/.product
	$(BIN)/railhil demo

test: $(VENV)/.dev
	$(BIN)/pytest -n auto -m "not long"

test-long: $(VENV)/.dev
	$(BIN)/pytest -n auto -m long

lint: $(VENV)/.dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.dev
	$(PIP) --editable ".[benchmark]"
	$(BIN)/python -m benchmarks

mutation: $(VENV)/.dev
	$(BIN)/python -m mutation $(OPTIONS)

wheel-check:
	$(PYTHON) tests/install/check.py

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.product: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable .
	touch $@

$(VENV)/.dev: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable ".[dev]"
	touch $@ $(VENV)/.product
