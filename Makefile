PYTHON ?= python3
BIN := .venv/bin

# What depends on the version of Python or of a library.
CORE := tests/symbolic tests/test_same_everywhere.py tests/proof/code/test_code_replay.py \
	tests/proof/code/test_code_styles.py tests/search/test_strategies.py
FLOORS := import tomllib; \
	print(*(d.replace(">=", "==") for d in tomllib.load(open("pyproject.toml", "rb"))["project"]["dependencies"]))

.PHONY: demo test versions pythons lint reports

# The variant is meant to fail, so its exit status of 1 is the expected one.
demo: .venv/.run
	$(BIN)/spacheck check spa-s
	$(BIN)/spacheck check spa-s-next-price --claims truthful; test $$? -eq 1

# The tests start hundreds of processes, which should not each have to compile the source.
test: .venv/.test $(if $(shell command -v npm),.venv/node_modules/.bin/solcjs)
	$(BIN)/python -m compileall -q spacheck
	PATH="$(CURDIR)/.venv/node_modules/.bin:$$PATH" $(BIN)/pytest -n auto --dist worksteal tests properties

# The Solidity compiler, for docs/examples/contract.py.
.venv/node_modules/.bin/solcjs: | $(BIN)/python
	npm install --silent --no-save --ignore-scripts --prefix .venv solc@0.8.37

# The core tests on the newest Python, and on the oldest with the lowest declared dependencies.
# Any other Python works too: make core-3.13
versions:
	$(MAKE) -j2 --output-sync core-3.14 core-3.11

pythons: .venv/python3.14/.installed .venv/python3.11/.installed

core-%: .venv/python%/.installed
	.venv/python$*/bin/python -m pytest -q -p no:cacheprovider --basetemp .venv/python$*/tmp $(CORE)

.PRECIOUS: .venv/python%/.installed
.venv/python%/.installed: pyproject.toml
	rm -rf $(@D)
	micromamba create --quiet --yes --prefix $(CURDIR)/$(@D) -c conda-forge python=$* pip
	$(@D)/bin/python -m pip install --quiet --no-compile -e . pytest syrupy \
		$(if $(filter 3.11,$*),$$($(@D)/bin/python -c '$(FLOORS)'))
	@touch $@

# mypy reads the optional libraries too, which come with the tests.
lint: .venv/.test .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

reports: .venv/.test .venv/.bench
	$(BIN)/python -m tests.benchmarks
	$(BIN)/python -m tests.benchmarks.mutation

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	@touch $@

.venv/.test .venv/.lint .venv/.bench: .venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e ".[$*]"
	@touch $@
