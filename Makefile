# Needs only Python 3.11 to 3.14 and make. To choose the Python: make run PYTHON=python3.12
# ARGS goes to the command:                                      make run ARGS="--port 8600"

# The pinned libraries have wheels for these versions. The first such Python on the PATH is taken.
FITS := -c "import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 14))"
PYTHON ?= $(or $(shell for p in python3 python3.14 python3.13 python3.12 python3.11 python; do \
    $$p $(FITS) 2>/dev/null && echo $$p && break; done),python3)
VENV := .venv
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check
PYTEST := $(BIN)/python -m pytest -n 2 --dist loadfile --no-loadscope-reorder

# Files that mark each step of the set-up as done.
CREATED := $(VENV)/.created
RUNTIME := $(VENV)/.runtime
DEV := $(VENV)/.dev
DOCS := $(VENV)/.docs

.PHONY: run test test-slow lint docs benchmark load table options figures setup

run: $(RUNTIME)
	$(BIN)/python -m bubblegw app $(ARGS)

test: $(DEV)
	$(PYTEST) $(ARGS)

test-slow: $(DEV)
	$(PYTEST) -m slow $(ARGS)

lint: $(DEV)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: $(DOCS)
	$(BIN)/python -m sphinx --quiet --fresh-env --fail-on-warning docs build/docs
	@echo "Open build/docs/index.html"

benchmark: $(DEV)
	$(BIN)/python -m benchmarks $(ARGS)

load: $(DEV)
	$(BIN)/python -m benchmarks.load $(ARGS)

table: $(RUNTIME)
	$(BIN)/python -c "from bubblegw.history.linear_action import write_table; write_table()"
	$(BIN)/python -c "from bubblegw.fluid.regimes import write_regimes; write_regimes()"
	$(BIN)/python -c "from bubblegw.collisions.family_tables import write_shipped; write_shipped(*'$(ARGS)'.split())"
	$(if $(filter dissipative,$(or $(ARGS),dissipative)),$(BIN)/python -c "from bubblegw.collisions.shipped.decays import write_decays; write_decays()")

options: $(RUNTIME)
	$(BIN)/python docs/options.py

figures: $(DEV)
	$(BIN)/python docs/strong.py
	$(BIN)/python docs/template.py
	$(BIN)/python docs/validation.py
	$(BIN)/python -m benchmarks figure

setup: $(DEV) $(DOCS)

$(CREATED):
	@$(PYTHON) $(FITS) 2>/dev/null || { \
	    echo "bubblegw needs Python 3.11 to 3.14, but $(PYTHON) is $$($(PYTHON) -V 2>/dev/null || echo missing)." >&2; \
	    echo "Install one of those and name it, for example: make $(MAKECMDGOALS) PYTHON=python3.12" >&2; exit 1; }
	$(PYTHON) -m venv $(VENV)
	@touch $@

$(RUNTIME): requirements.txt $(CREATED)
	@echo "Installing into $(VENV). The first time takes a minute or two."
	$(INSTALL) -r requirements.txt
	$(INSTALL) --no-deps --editable .
	@touch $@

$(DEV): requirements-dev.txt requirements-dask.txt $(RUNTIME)
	$(INSTALL) -r requirements-dev.txt
	@touch $@

$(DOCS): requirements-docs.txt $(RUNTIME)
	$(INSTALL) -r requirements-docs.txt
	@touch $@
