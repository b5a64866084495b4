PYTHON ?= python3
CORES ?= 8
BIN := .venv/bin
PIP_INSTALL := $(BIN)/python -m pip install --quiet --constraint envs/requirements.txt
PYTEST := pytest --numprocesses auto --dist worksteal

.PHONY: run install install-benchmarks data check-records test test-all test-lowest lint docs-results

run: install
	$(BIN)/snakemake --cores $(CORES)

# What running needs. The other targets add their own tools.
install: .venv/has-slurm
	$(BIN)/tsppdl compile

# The other solvers that some benchmarks compare with. Their tests are skipped without them.
install-benchmarks: install .venv/has-benchmarks

# The public files of the tests and benchmarks, into data/public/ or TSPPDL_TEST_DATA.
data: install
	PYTHONPATH=benchmarks $(BIN)/python -m common.download_data

# Verifies the published tours and optima of the Carrabs benchmark, with no search.
check-records: install
	$(BIN)/python benchmarks/records.py

test: install .venv/has-test
	$(BIN)/$(PYTEST) -m 'not slow'

test-all: install .venv/has-test
	$(BIN)/$(PYTEST)

# The oldest version of each direct dependency that pyproject.toml allows.
test-lowest: .venv/has-slurm
	$(PIP_INSTALL) uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv-lowest
	$(BIN)/uv pip install --quiet --python .venv-lowest --resolution lowest-direct --editable '.[test]'
	.venv-lowest/bin/$(PYTEST)

# After a finished default run; the tables of other targets are copied too if they have run.
docs-results:
	cp results/tables/table[123].md results/tables/table1_lp_flows.md results/verdicts.md \
		results/tables/comparison.md results/figures/profiles.png results/figures/forest.png \
		$(wildcard results/tables/methods.md results/tables/benchmark.md) docs/results/
	[ ! -f results/study/verdicts.md ] || cp results/study/verdicts.md docs/results/study_verdicts.md
	[ ! -f results/tables/benchmark.md ] || $(BIN)/python benchmarks/records.py --publish results/benchmark/solves

lint: .venv/has-slurm .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/snakefmt --check Snakefile workflow

$(BIN)/python:
	$(PYTHON) -m venv .venv

# The package with one of the extras in pyproject.toml.
.venv/has-%: envs/requirements.txt pyproject.toml | $(BIN)/python
	$(PIP_INSTALL) --editable '.[$*]'
	$(BIN)/python -m compileall -q src
	touch $@
