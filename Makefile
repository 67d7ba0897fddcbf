PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PYTEST := $(BIN)/python -m pytest --numprocesses 3 --dist worksteal

.PHONY: run test test-slow lint bench docs agreement

run: $(VENV)/.has-web
	$(BIN)/priceclock demo
	@echo "First put priceclock on your path:  . $(BIN)/activate"

test: $(VENV)/.has-test
	$(PYTEST) -m "not slow"

test-slow: $(VENV)/.has-test
	$(PYTEST) -m slow

lint: $(VENV)/.has-test $(VENV)/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python .ci/public_imports.py

bench: $(VENV)/.has-bench
	$(BIN)/python -m benchmarks

docs: $(VENV)/.has-test
	$(BIN)/python docs/generate.py docs/*.md

agreement: $(VENV)/.has-gdx
	$(BIN)/python -m benchmarks.agreement

$(VENV)/.has-%: pyproject.toml constraints.txt $(wildcard workflow/public/*.py*) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[$*]'
	@$(BIN)/python -m compileall -q workflow rules  # An editable install does not do this.
	@touch $@

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)
