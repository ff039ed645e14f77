PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint reports

# The variant is meant to fail, so its exit status of 1 is the expected one.
demo: .venv/.run
	$(BIN)/spacheck check spa-s
	$(BIN)/spacheck check spa-s-next-price --claims truthful; test $$? -eq 1

# The tests start hundreds of processes, which should not each have to compile the source.
test: .venv/.test
	$(BIN)/python -m compileall -q spacheck
	$(BIN)/pytest -n auto tests properties

# mypy reads the optional libraries too, which come with the tests.
lint: .venv/.test .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

reports: .venv/.test .venv/.bench
	$(BIN)/python -m tests.benchmarks

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	@touch $@

.venv/.test .venv/.lint .venv/.bench: .venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e ".[$*]"
	@touch $@
