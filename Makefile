# Each target sets up what it needs in .venv. Choose the interpreter with `make PYTHON=python3.12 ...`.
PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
HAS_COMPILER := $(shell command -v "$${CC:-cc}" 2>/dev/null)

# The tests start many processes, each of which would otherwise compile cosim anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint docs benchmarks

demo: .venv/.product
	$(BIN)/cosim run quadtank/demo
	$(BIN)/cosim study quadtank/calibration-interval --out runs/calibration-interval --force
	$(BIN)/cosim report runs/calibration-interval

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
