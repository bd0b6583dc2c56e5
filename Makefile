# Each target creates what it needs in .venv, from Python 3.11 or later with its pip.

PYTHON ?= $(shell command -v python3.11 || command -v python3)
# A checkout of TPDB-ARI. By default the folder tpdb in PROVER_BENCHMARKS.
TPDB ?=
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable
# As pip does for a wheel. Where Python may not write bytecode itself, this halves every start-up.
COMPILE := $(BIN)/python -m compileall -q prover

.PHONY: test lint speed results clean

test: .venv/.tests
	$(COMPILE)
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 8 --dist worksteal -rs $(ARGS)

lint: .venv/.lints
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

speed: .venv/.tests
	$(BIN)/python -m benchmarks.speed $(TPDB) $(ARGS)

results: .venv/.tests
	$(COMPILE)
	$(BIN)/python -m benchmarks.results $(TPDB) --coq $(ARGS)

clean:
	rm -rf .venv .hypothesis .import_linter_cache .mypy_cache .pytest_cache .ruff_cache

.venv/.runs: pyproject.toml
	@echo "Installing the prover's dependencies into $(CURDIR)/.venv"
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed.")'
	$(PYTHON) -m venv .venv
	$(INSTALL) .
	$(COMPILE)
	touch $@

.venv/.tests: .venv/.runs
	$(INSTALL) '.[test]'
	touch $@

.venv/.lints: .venv/.tests
	$(INSTALL) '.[lint]'
	touch $@
