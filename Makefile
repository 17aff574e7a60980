PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

.PHONY: bench browser demo test lint

demo: $(VENV)/.product
	$(BIN)/obcproc demo demo

test: $(VENV)/.test
	$(BIN)/pytest -n 2 --dist loadfile

bench: $(VENV)/.bench
	$(BIN)/python -m benchmarks

# The report's tests drive Debian's Chromium, and skip without it. Installing it needs root.
browser:
	command -v chromium || { apt-get update -qq && apt-get install -y -qq --no-install-recommends chromium; }

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.product: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.test $(VENV)/.lint $(VENV)/.bench: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@
