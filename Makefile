# Every target does its own set-up: it needs only Python 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin
# Each test process starts a Neo4j of its own.
PARALLEL ?= -n 2 --dist loadfile

.PHONY: demo test test-all test-neo4j lint install docs

demo: install
	@$(BIN)/webcomm demo

test: .venv/.dev
	$(BIN)/pytest $(PARALLEL) $(ARGS)

# Also the tests that take minutes.
test-all: .venv/.dev
	$(BIN)/pytest $(PARALLEL) -m '' $(ARGS)

# The store and the plugin, on both Neo4j lines and in both Cypher dialects.
ON_NEO4J := $(BIN)/pytest $(PARALLEL) -m 'neo4j and not slow' tests/etl tests/server
test-neo4j: .venv/.dev
	$(ON_NEO4J) --neo4j-version lts
	$(ON_NEO4J) --neo4j-version latest --cypher 5
	$(ON_NEO4J) --neo4j-version latest --cypher 25

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	.ci/check-source

# The command reference comes from --help.
docs: .venv/.dev
	$(BIN)/python -m tests.cli.reference > docs/commands.md

install: .venv/.installed

.venv/.installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "webcomm needs Python 3.11 or later: make PYTHON=python3.12 ...")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/.dev: .venv/.installed
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@
