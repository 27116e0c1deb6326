PYTHON ?= python3
BIN := .venv/bin

.PHONY: install study test check benchmark reports

install: .venv/installed

.venv/installed: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@

study: install
	$(BIN)/mwfs run -m study=default

test: install
	$(BIN)/pytest --numprocesses 2

check: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: install
	$(BIN)/mwfs benchmark
