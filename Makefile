PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test coverage test-rounding test-core test-lowest lint bench figures docs site

demo: .venv/core
	$(BIN)/omniprecode run configs/demo.yaml

test: .venv/all
	$(BIN)/python -m compileall -q omniprecode
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

# The lines and branches that no test reaches. Work in other processes and in Numba is not seen.
coverage: .venv/all
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal --cov --cov-report term-missing:skip-covered

# The quick tests of searches again, rounding as a processor with no vector units would.
# docs/extending.md gives the settings for the whole suite, and for AVX2 alone.
TESTS ?= -m search tests/antenna tests/studies
BLAS ?= Prescott
WITHOUT ?= X86_V3 X86_V4 AVX512_ICL AVX512_SPR
ifeq ($(shell uname -m),x86_64)
OTHER_ROUNDING = OPENBLAS_CORETYPE=$(BLAS) NPY_DISABLE_CPU_FEATURES="$(WITHOUT)"
endif
test-rounding: .venv/all
	$(OTHER_ROUNDING) $(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal $(TESTS)

# The wheel with its core dependencies alone, and no other program on the PATH.
test-core: .venv-core/ready
	scripts/check_core_install.sh .venv-core

# The same tests, less Sionna's, on the lowest release of each dependency that we allow.
test-lowest: .venv-lowest/ready
	.venv-lowest/bin/pytest -n auto --maxprocesses 4

lint: .venv/all
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/all
	$(BIN)/pip install --quiet -e ".[bench]"
	$(BIN)/python benchmarks/run.py

figures: .venv/all
	$(BIN)/python scripts/make_figures.py

docs: .venv/all
	$(BIN)/python scripts/make_docs.py $(TABLES)

# Any warning, such as a broken link, fails the build.
site: .venv/all
	PATH="$(CURDIR)/$(BIN):$$PATH" sphinx-build --quiet --fail-on-warning --doctree-dir build/doctrees docs build/site
	@echo "Open build/site/index.html"

.venv/core: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -e .
	touch $@

# torch goes in first, at the release that the tests are known to pass with.
.venv/all: .venv/core
	$(BIN)/pip install --quiet torch==2.13.0
	$(BIN)/pip install --quiet -e ".[sionna,dask,pandas,rf,site,dev]"
	touch $@

.venv-core/ready: pyproject.toml
	$(PYTHON) -m venv --clear .venv-core
	.venv-core/bin/pip install --quiet .
	touch $@

.venv-lowest/ready: pyproject.toml
	$(PYTHON) -m venv --clear .venv-lowest
	$(PYTHON) scripts/lowest_versions.py > .venv-lowest/constraints.txt
	.venv-lowest/bin/pip install --quiet -c .venv-lowest/constraints.txt -e ".[dask,pandas,rf,dev]"
	touch $@
