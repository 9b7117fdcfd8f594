PYTHON ?= python3
PORT ?= $(or $(MEETPASS_PORT),8000)
BIN := .venv/bin
# Without bytecode every process spends seconds on imports, and the tests start hundreds.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test lowest lint install benchmark constraints

run: install
	@MEETPASS_LOG_LEVEL=$${MEETPASS_LOG_LEVEL:-warning} exec $(BIN)/meetpass serve --port $(PORT) --example

# The tests of Postgres, Redis and the browser skip themselves where those are not installed.
test: lint install
	$(BIN)/pytest -n 2 --dist loadgroup $(PYTEST_FLAGS)

# The oldest version of each dependency that pyproject.toml allows. LOWEST_TESTS=tests runs everything on them.
LOWEST_TESTS ?= tests/test_lowest.py
lowest: .venv/.installed
	$(BIN)/uv venv -q --clear --python $(BIN)/python .venv/lowest
	$(BIN)/uv pip install -q --python .venv/lowest --resolution lowest-direct -e .
	$(BIN)/uv pip install -q --python .venv/lowest pytest pytest-xdist httpx hypothesis jsonschema
	NUMBA_CACHE_DIR=.venv/lowest/compiled .venv/lowest/bin/pytest -q $(LOWEST_TESTS)

lint: .venv/.installed
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: install
	$(BIN)/python -m benchmarks --write

install: .venv/.warm

# Pins that still fit are kept; add FLAGS=--upgrade to move them all.
constraints: .venv/.installed
	$(BIN)/uv pip compile -q --universal --python-version 3.11 --extra dev --no-header --no-annotate $(FLAGS) \
		-o constraints.txt pyproject.toml

# uv is many times faster, but only pip reads pip's settings, such as a mirror.
.venv/.installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Meetpass needs Python 3.11 or later: set PYTHON.")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install -q --disable-pip-version-check -c constraints.txt uv
	$(BIN)/uv pip install -q --compile-bytecode --python $(BIN)/python -c constraints.txt -e '.[dev]' \
		|| $(BIN)/pip install -q -c constraints.txt -e '.[dev]'
	@touch $@

.venv/.warm: .venv/.installed $(shell find meetpass/engine meetpass/simulator -name '*.py')
	@echo "Compiling the solvers. The first time, this can take a minute."
	$(BIN)/meetpass warm-up
	@touch $@
