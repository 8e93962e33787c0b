# Each target sets up what it needs in .venv. Choose the interpreter with `make PYTHON=python3.12 ...`.
PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
HAS_COMPILER := $(shell command -v "$${CC:-cc}" 2>/dev/null)

.PHONY: demo test lint docs benchmarks

demo: .venv/.product
	$(BIN)/cosim run quadtank/demo

test: .venv/.development
	$(BIN)/python -m pytest -n auto --dist worksteal

lint: .venv/.development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.development
	$(BIN)/python -m docs.reference

benchmarks: .venv/.development
	$(BIN)/python -m benchmarks

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable '.$(if $(HAS_COMPILER),,[compiler])'
	touch $@

.venv/.development: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@
