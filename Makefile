PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP ?= $(BIN)/pip

.PHONY: demo app docs test test-slow test-lowest coverage lint bench

demo: $(VENV)/installed
	$(BIN)/layercake compare

app: $(VENV)/installed
	$(BIN)/layercake serve $(FILE)

# A warning, a broken link or a notebook that fails stops the build.
docs: $(VENV)/installed-docs $(VENV)/compiled
	PATH="$(abspath $(BIN)):$$PATH" $(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env docs build/docs/html
	@echo "Open build/docs/html/index.html"

test: $(VENV)/installed-dev $(VENV)/compiled
	$(BIN)/pytest -n auto --dist worksteal

test-slow: $(VENV)/installed-dev $(VENV)/compiled
	$(BIN)/pytest -n auto --dist worksteal -m slow

# The lowest release of each dependency that pyproject.toml allows, in an environment of its own.
test-lowest: $(BIN)/pip
	$(BIN)/pip install --quiet uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python build/lowest
	$(BIN)/uv pip install --quiet --python build/lowest --resolution lowest-direct --editable ".[dask]" "pandas>=2.2"
	$(BIN)/uv pip install --quiet --python build/lowest axe-playwright-python ipykernel nbclient odfpy openpyxl pytest pytest-xdist xlwt
	NUMBA_CACHE_DIR=build/lowest/compiled build/lowest/bin/python -m baselines.optimum.search
	NUMBA_CACHE_DIR=$(CURDIR)/build/lowest/compiled build/lowest/bin/pytest -n auto --dist worksteal \
		-W ignore::DeprecationWarning

# The kernels count through tests/baselines/test_kernels.py, which runs them as Python.
coverage: $(VENV)/installed-dev $(VENV)/compiled
	$(BIN)/coverage erase
	$(BIN)/coverage run -m pytest -n auto --dist worksteal
	$(BIN)/coverage combine --quiet
	$(BIN)/coverage html --quiet
	@for package in layercake/[a-z]*/ baselines/[a-z]*/; do \
		echo "$$($(BIN)/coverage report --format=total --include="$$package*")% $$package"; \
	done
	@echo "$$($(BIN)/coverage report --format=total)% in all, with branches; see build/coverage/index.html"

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
	touch $(VENV)/installed $(if $(filter dev,$*),$(VENV)/installed-docs) $@
