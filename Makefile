# Each target sets up what it needs, in .venv. Only Python 3.11 to 3.14 and make are assumed.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode -c constraints.txt

LOWEST_PYTHON ?= 3.11
LOWEST = .venv-$(@:test-%=%)
LOWEST_PYTEST = OMP_NUM_THREADS=1 $(LOWEST)/bin/pytest
BOUNDS := tests/service/test_installs.py::test_the_lower_bounds_are_what_is_installed

# The tools for testing have no bounds, so they are added afterwards, as new as the rest allows.
define install-lowest
$(BIN)/uv venv --quiet --clear --no-project --python $(LOWEST_PYTHON) $(LOWEST)
$(BIN)/uv pip compile pyproject.toml $(1) --resolution lowest-direct --quiet \
	--python $(LOWEST)/bin/python -o $(LOWEST)/lowest.txt
$(BIN)/uv pip install --quiet --python $(LOWEST)/bin/python --compile-bytecode \
	-r $(LOWEST)/lowest.txt -e '.[dev]'
endef

.PHONY: install demo test lint test-cluster test-containers
.PHONY: test-lowest test-lowest-core test-lowest-airflow constraints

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
test-containers: $(VENV)/.all
	$(BIN)/pytest -m containers tests/service/test_containers.py

# The lower bounds of pyproject.toml, in two environments, because Airflow lifts some of the core's.
# Needs Python 3.11, the only one with wheels of them all, and redis-server. Not part of CI.
test-lowest: test-lowest-core test-lowest-airflow

test-lowest-core: $(BIN)/uv
	$(call install-lowest,)
	$(LOWEST_PYTEST) -m lowest '$(BOUNDS)[core]'
	$(LOWEST_PYTEST) --numprocesses 2 --dist loadfile --ignore tests/service

test-lowest-airflow: $(BIN)/uv
	$(call install-lowest,--extra celery)
	$(LOWEST_PYTEST) -m lowest '$(BOUNDS)[extras]'
	$(LOWEST_PYTEST) --numprocesses 2 --dist loadfile tests/service
	$(LOWEST_PYTEST) -m cluster tests/service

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
