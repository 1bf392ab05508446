PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test test-slow lint wheel-check bench docs clean

demo: $(VENV)/.installed
	$(BIN)/stagesvc demo

test: $(VENV)/.installed-dev
	scripts/ensure-test-services.sh
	$(BIN)/pytest -q -n auto -m "not slow"

# Long simulations, and stress tests on real processes.
test-slow: $(VENV)/.installed-dev
	scripts/ensure-test-services.sh
	$(BIN)/pytest -q -n auto -m slow

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	scripts/check-types-and-layers.sh $(abspath $(BIN))

wheel-check: $(VENV)/.installed-dev
	scripts/check-wheel.sh $(abspath $(BIN))

bench: $(VENV)/.installed-dev
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[bench]'
	scripts/ensure-test-services.sh
	$(BIN)/python -m benchmarks

docs: $(VENV)/.installed-dev
	$(BIN)/python -m scripts.command_reference > docs/commands.md

clean:
	rm -rf $(VENV) build dist *.egg-info

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@ $(VENV)/.installed
