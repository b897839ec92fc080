PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP ?= $(BIN)/pip

.PHONY: demo app test test-slow lint bench

demo: $(VENV)/installed
	$(BIN)/layercake compare

app: $(VENV)/installed
	$(BIN)/layercake serve $(FILE)

test: $(VENV)/installed-dev $(VENV)/compiled
	$(BIN)/pytest -n auto --dist worksteal

test-slow: $(VENV)/installed-dev $(VENV)/compiled
	$(BIN)/pytest -n auto --dist worksteal -m slow

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/installed-bench
	$(BIN)/python -m benchmarks $(ONLY)

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/pip
	$(PIP) install --quiet --editable .
	touch $@

$(VENV)/compiled: $(VENV)/installed
	$(BIN)/python -m baselines.optimum.search
	touch $@

$(VENV)/installed-%: pyproject.toml | $(BIN)/pip
	$(PIP) install --quiet --editable ".[$*]"
	touch $(VENV)/installed $@
