PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# Containers often set it. Each program that a test starts would then compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-windows test-arm lint benchmarks picker screenshot

demo: $(VENV)/.installed
	$(BIN)/spreadwatch demo $(ARGS)

test: $(VENV)/.installed-dev
	$(BIN)/pytest --numprocesses=auto --maxprocesses=4 --dist=loadfile $(ARGS)

test-windows test-arm: test-%: $(VENV)/.installed-dev
	$(BIN)/pytest tests/platforms -k $* $(ARGS)

lint: $(VENV)/.installed-dev node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	npx eslint --max-warnings 0 acquire/web/static

benchmarks: $(VENV)/.installed-benchmarks
	$(BIN)/python -m tests.benchmarks $(ARGS)

picker: $(VENV)/.installed-training
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m simulators.picker_training $(ARGS)

screenshot: $(VENV)/.installed-dev
	$(BIN)/python -m docs.screenshot

node_modules/.installed: package.json
	npm install --no-package-lock --no-audit --no-fund --loglevel=error
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@ $(VENV)/.installed

$(VENV)/.installed-benchmarks: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev,benchmarks]'
	touch $@ $(VENV)/.installed $(VENV)/.installed-dev

$(VENV)/.installed-training: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[training]'
	touch $@ $(VENV)/.installed
