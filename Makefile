PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
OLDEST = $(VENV)-oldest
PYTEST = -m pytest -n auto --maxprocesses 4 $(ARGS)

.PHONY: demo test test-oldest lint bench verification clean

demo: $(VENV)/.installed
	$(BIN)/fe-plugin demo footbridge

test: $(VENV)/.installed-test
	$(BIN)/python $(PYTEST)

test-oldest: $(OLDEST)/.installed
	$(OLDEST)/bin/python $(PYTEST)

lint: $(VENV)/.installed-test $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.installed-bench
	$(BIN)/python benchmarks/run.py $(ARGS)

verification: $(VENV)/.installed-test
	$(BIN)/python tests/verification/page.py

clean:
	rm -rf $(VENV) $(OLDEST) dist .mypy_cache .ruff_cache .pytest_cache .import_linter_cache

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable .
	touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable ".[$*]"
	touch $@

# Made afresh, because uv keeps an installed version that is newer than the floor.
$(OLDEST)/.installed: pyproject.toml
	$(PYTHON) -m venv --clear $(OLDEST)
	$(OLDEST)/bin/python -m pip install --quiet uv
	$(OLDEST)/bin/uv pip install --quiet --python $(OLDEST)/bin/python --resolution lowest-direct --editable ".[test]"
	touch $@
