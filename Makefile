PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
ENGINE_TESTS = $(wildcard tests/spark/test_*.py) tests/exports/test_postgres.py
SANITIZED = build/sanitized/ado_duck.duckdb_extension
C_FILES = $(wildcard extension/*.c extension/shapes/*.c)
# Stored macros are also run in the other environment's shell, once that is installed.
other_shell = ADO_DUCK_OTHER_SHELL=$(abspath $(wildcard $(1)/bin/duckdb))
# The tests start Python hundreds of times, and pip leaves the bytecode of the large extras to their first use.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: configure_ci release test_release
.PHONY: demo test test-quick test-endurance test-sanitized test-node test-engines test-duckdb15 test-packaging lint benchmark

demo: $(VENV)/installed-demo
	rm -rf build/demo && mkdir -p build/demo
	cd build/demo && PATH="$(abspath $(BIN)):$$PATH" sh ../../examples/demo.sh

test: $(VENV)/installed-test
	$(call other_shell,$(VENV)-duckdb15) $(BIN)/pytest -n auto --dist worksteal -m 'not packaging and not endurance'

test-quick: $(VENV)/installed-test
	$(BIN)/pytest -n auto --dist worksteal -m quick

test-endurance: $(VENV)/installed-test
	$(BIN)/pytest -m endurance

# The interpreter is not built with the sanitizers, so their runtime has to be loaded first.
test-sanitized: $(VENV)/installed-test
	$(BIN)/python extension/build.py --sanitize $(SANITIZED)
	ADO_DUCK_EXTENSION=$(SANITIZED) ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 \
		LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so.6)" \
		$(BIN)/pytest --capture=sys $(addprefix tests/extension/,test_answers.py test_copies.py test_damage.py)

test-node: $(VENV)/installed-test $(VENV)-node/installed
	ADO_DUCK_NODE_MODULES=$(abspath $(VENV)-node/node_modules) $(BIN)/pytest tests/extension/test_clients.py -k node

test-engines: $(VENV)/installed-test $(VENV)/installed-engines
	$(BIN)/pytest $(ENGINE_TESTS)

test-duckdb15: $(VENV)-duckdb15/installed
	$(call other_shell,$(VENV)) NUMBA_CACHE_DIR=$(abspath $(VENV)-duckdb15/kernels) \
		$(VENV)-duckdb15/bin/pytest -n auto --dist worksteal -m 'sql and not endurance'

test-packaging: $(VENV)/installed-test
	$(BIN)/pytest -m packaging

# xenon also counts `and`, `or` and comprehensions, which ruff does not. Its rank C is a complexity of 20.
lint: $(VENV)/installed-test $(VENV)/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/xenon --max-absolute C ado_duck
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python extension/build.py --strict
	$(BIN)/clang-format --dry-run --Werror $(C_FILES) extension/*.h extension/*.inc
	$(BIN)/clang-tidy --quiet $(C_FILES) -- -std=gnu11

benchmark: $(VENV)/installed-benchmark
	$(BIN)/python -m benchmarks $(DATA)

# The targets that DuckDB's community extensions call; see extension/description.yml.
configure_ci:

release:
	$(PYTHON) extension/build.py build/release/extension/ado_duck/ado_duck.duckdb_extension

test_release: release $(VENV)/installed-test
	ADO_DUCK_EXTENSION=build/release/extension/ado_duck/ado_duck.duckdb_extension $(BIN)/pytest tests/extension

$(VENV)-node/installed:
	npm install --silent --no-save --no-package-lock --prefix $(@D) @duckdb/node-api@1.5.6-r.1
	touch $@

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable .
	touch $@

# The tests' extra includes these two.
$(VENV)/installed-demo: $(VENV)/installed
	[ $(VENV)/installed-test -nt $< ] || $(BIN)/pip install --quiet --editable '.[osm,plot]'
	touch $@

$(VENV)/installed-%: $(VENV)/installed
	$(BIN)/pip install --quiet $(if $(filter engines lint,$*),--no-compile) --editable '.[$*]'
	touch $@

$(VENV)-duckdb15/installed: pyproject.toml tests/lowest.txt
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet --no-compile --editable '.[test]' --constraint tests/lowest.txt
	touch $@
