PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo dev test lint bench clean

demo: .venv/.installed
	$(BIN)/dimbound reproduce

dev: .venv/.installed-dev

test: dev
	$(BIN)/pytest -q -rs -n auto --maxprocesses 4 --dist worksteal

lint: dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/.installed .venv-peers/.installed
	$(BIN)/python -m benchmarks --peers .venv-peers/bin/python
	$(BIN)/python -m benchmarks.suite

clean:
	rm -rf .venv .venv-peers

.venv/.installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.installed-dev: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[test,lint]'
	touch $@ .venv/.installed

.venv-peers/.installed: benchmarks/peers.txt
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/pip install --quiet --requirement $<
	touch $@
