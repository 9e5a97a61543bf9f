PYTHON ?= python3
BIND ?= 127.0.0.1:8000
BIN := .venv/bin

.PHONY: run test lint suite quick bench install messages pins

run: install
	@$(BIN)/tarifwerk demo
	@$(BIN)/tarifwerk serve --bind $(BIND)

# mypy alone would leave a core idle.
test: install
	@$(MAKE) --no-print-directory --jobs=2 lint suite

lint: install
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

# Many tests start processes, which should not each compile the source.
suite: install
	$(BIN)/python -m compileall -q config pricing customers quotes
	$(BIN)/pytest --numprocesses auto --dist worksteal

# What needs no database: the engine and the readers of files.
quick: install
	$(BIN)/ruff check
	$(BIN)/pytest --quiet --numprocesses auto tests/pricing/engine tests/pricing/common/spreadsheets tests/pricing/indices/files

# N sets the number of contracts.
bench: install
	@$(BIN)/python -m tests.benchmark $(N)

install: .venv/installed
	@$(BIN)/tarifwerk check --tag pango >/dev/null

.venv/installed: pyproject.toml requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Tarifwerk needs Python 3.11 or newer. Name one: make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --constraint requirements.txt --editable '.[dev]'
	@touch $@

# The compiled catalogue is committed, so that installing needs no compiler for it.
messages: install
	$(BIN)/pybabel compile --domain django --directory config/locale

pins: install
	$(BIN)/pip install --upgrade --upgrade-strategy eager --editable '.[dev]'
	{ head -n 1 requirements.txt; $(BIN)/pip freeze --exclude-editable; } > .venv/pins
	mv .venv/pins requirements.txt
