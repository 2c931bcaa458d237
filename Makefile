PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/.ready
LOWEST ?= .venv-lowest

.PHONY: run test test-lowest lint docs generated bench compare-pypsa clean

run: $(READY)  ## Set up, and solve an example
	$(BIN)/eqrun solve cases/gas-seasons.yaml

test: $(READY)  ## Set up, and run the tests
	$(BIN)/python -m pytest -q -n auto

test-lowest: $(LOWEST)/.ready  ## Run the tests with the lowest declared version of each library
	$(LOWEST)/bin/python -m pytest -q -n auto

lint: $(READY)  ## ruff on all code, mypy on the source
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: $(READY)  ## Build the manual as a site in build/docs; a broken link fails
	$(BIN)/python -m pip install --quiet --editable ".[docs]"
	$(BIN)/python -m sphinx --quiet --fresh-env --nitpicky --fail-on-warning --doctree-dir build/doctrees docs build/docs
	@echo "Open build/docs/index.html"

generated: $(READY)  ## Rewrite the files that are made from the case's fields
	$(BIN)/eqrun schema > schemas/case.schema.json
	$(BIN)/eqrun schema --markdown > docs/reference/fields.md

bench: $(READY)  ## Run the benchmarks; ONLY="peers startup" picks some
	$(BIN)/python -m benchmarks $(ONLY)

compare-pypsa: $(READY)  ## Compare costs with PyPSA on seeded random networks; SEEDS="0 500" picks others
	$(BIN)/python -m pip install --quiet --editable ".[bench]"
	$(BIN)/python -m benchmarks.peers.pypsa_agreement $(SEEDS)

clean:
	rm -rf $(VENV) $(LOWEST) build dist .hypothesis .mypy_cache .pytest_cache .ruff_cache

$(READY): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@

$(LOWEST)/.ready: pyproject.toml
	$(PYTHON) -m venv $(LOWEST)
	sed -nE 's/^ +"([A-Za-z0-9_-]+)[^>]*>=([0-9a-z.]+).*/\1==\2/p' pyproject.toml > $(LOWEST)/lowest.txt
	$(LOWEST)/bin/python -m pip install --quiet --constraint $(LOWEST)/lowest.txt --editable ".[dev]"
	touch $@
