# Each target sets up what it needs, in .venv. Only Python 3.11 or later and make are assumed.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode -c constraints.txt

.PHONY: install demo test lint test-cluster constraints

install: $(VENV)/.core

demo: $(VENV)/.core
	@$(BIN)/solarops demo
	@echo "First put solarops on your PATH:  . $(BIN)/activate"

test: lint
	$(BIN)/python -m compileall -q solarops
	OMP_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist loadfile

lint: $(VENV)/.all
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Needs redis-server on the PATH.
test-cluster: $(VENV)/.all
	OMP_NUM_THREADS=1 $(BIN)/pytest -m cluster

# Needs a Docker engine, so CI leaves it out.
.PHONY: test-containers
test-containers: $(VENV)/.all
	$(BIN)/pytest -m containers tests/service/test_containers.py

constraints: $(BIN)/uv
	$(BIN)/uv pip compile pyproject.toml --all-extras --universal --no-header --no-annotate \
		--python-version 3.11 --quiet -o constraints.txt

$(BIN)/uv:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet -c constraints.txt uv

$(VENV)/.core: pyproject.toml constraints.txt | $(BIN)/uv
	$(INSTALL) -e .
	@touch $@

$(VENV)/.all: pyproject.toml constraints.txt | $(BIN)/uv
	$(INSTALL) -e '.[celery,dev]'
	@touch $@ $(VENV)/.core
