PYTHON ?= python3
NEWEST_PYTHON ?= python3.13
VENV ?= .venv
BIN := $(VENV)/bin
BIOME := @biomejs/biome@2.6.11

.PHONY: run test test-versions test-lowest test-newest lint bench clean

# Serve the lab. Pass options as ARGS="--port 8000".
run: $(VENV)/.has-run
	$(BIN)/fsqlab serve $(ARGS)

test: $(VENV)/.has-dev
	$(BIN)/pytest -n 2 --dist loadfile $(ARGS)

# Run the tests on the lowest versions that pyproject.toml allows, and on the newest. Some of those need a
# later Python than the oldest that fsqlab supports, which NEWEST_PYTHON names.
test-versions: test-lowest test-newest

test-lowest: RESOLVE := --resolution lowest-direct
test-newest: RESOLVE := --upgrade
test-newest: PYTHON := $(NEWEST_PYTHON)
test-lowest test-newest: test-%:
	$(PYTHON) -m venv $(VENV)-$*
	$(VENV)-$*/bin/python -m pip install --quiet uv
	$(VENV)-$*/bin/uv pip install --quiet --python $(VENV)-$*/bin/python $(RESOLVE) --editable ".[dev]"
	$(VENV)-$*/bin/pytest -n 2 --dist loadfile $(ARGS)

lint: $(VENV)/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	npx --yes $(BIOME) lint --error-on-warnings

# Measure everything and rewrite docs/benchmarks/. Choose a part as ARGS="set_query".
bench: $(VENV)/.has-bench
	$(BIN)/python -m benchmarks $(ARGS)

clean:
	rm -rf $(VENV) $(VENV)-lowest $(VENV)-newest build dist

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
