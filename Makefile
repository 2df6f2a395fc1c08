PYTHON ?= python3
CORES ?= all
CORES_KEY := $(if $(filter-out all,$(CORES)),cores=$(CORES))
BIN := .venv/bin
INSTALLED := .venv/installed
UV_INSTALL := $(BIN)/uv pip install --quiet --python $(BIN)/python -c constraints.txt
BYTECODE := $(BIN)/python -m compileall -qq -x '/tests/' .venv/lib
MEASURED := intervals what_if checks ablation stress speed
EXPERIMENTS := paper robustness forms measurements samples scaling sensitivity theory real financial \
  hidden series screens standard small $(MEASURED) checks_development
METHOD ?= hmrs*
ROLES ?= simulated,development
RENEWED ?= robustness forms measurements samples real hidden series screens small

.PHONY: reproduce test lint docs pictures tables compare reference renew leaderboard standings \
  benchmarks constraints

reproduce: $(INSTALLED)
	$(BIN)/hmrs-bench $(CORES_KEY)

# The tests start hundreds of processes, and each would compile the project's sources anew.
test: lint
	PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -n 2 --dist worksteal

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	scripts/lint_imports.sh
	PATH="$(CURDIR)/$(BIN):$$PATH" snakefmt --check Snakefile workflow/Snakefile workflow/rules

# The manual, in build/site. It fails on a broken link or anchor.
docs: $(INSTALLED)
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build
	@echo "Open build/site/index.html"

# Redraw the manual's pictures from the commands on its pages.
pictures: $(INSTALLED)
	RENEW_PICTURES=1 $(BIN)/pytest -q tests/test_docs.py -k examples

# Copy the committed tables into the pages that quote them.
tables: $(INSTALLED)
	RENEW_TABLES=1 $(BIN)/pytest -q tests/test_quoted_tables.py

# Check a default run against the committed results.
compare: reproduce
	$(BIN)/python -m hmrs.workflow.reference compare results/paper results/reference/paper

# Renew the committed results: make reference DATA_DIR=...
reference: $(INSTALLED)
	for name in $(EXPERIMENTS); do \
	  $(BIN)/hmrs-bench experiment=$$name data_dir=$(or $(DATA_DIR),null) && \
	  $(BIN)/python -m hmrs.workflow.reference save results/$$name results/reference/$$name || exit; \
	done
	$(MAKE) leaderboard tables

# Renew our methods' rows, but not the baselines' or the test tables': make renew DATA_DIR=...
renew: $(INSTALLED)
	for name in $(RENEWED); do \
	  $(BIN)/hmrs-bench experiment=$$name 'only_method=$(METHOD)' 'roles=[$(ROLES)]' 'figures=[]' \
	    data_dir=$(or $(DATA_DIR),null) out=results/renewed/$$name $(CORES_KEY) && \
	  $(BIN)/python -m hmrs.workflow.reference update results/renewed/$$name results/reference/$$name || exit; \
	done
	$(MAKE) leaderboard

leaderboard: $(INSTALLED)
	$(BIN)/python -m hmrs.workflow.reference leaderboard results/reference README.md

standings: leaderboard

# Measure what the manual quotes beside the comparisons of methods, into results/NAME.
benchmarks: $(INSTALLED)
	for name in small $(MEASURED); do $(BIN)/hmrs-bench experiment=$$name || exit; done

constraints: $(INSTALLED)
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --extra dev \
	  --no-header --no-annotate pyproject.toml -o constraints.txt

# uv installs several times faster than pip, but does not read pip's settings, such as a mirror.
# Bytecode shortens every job's start. Either installer would compile the libraries' tests too.
# The build compiles the kernels, which serve only if it uses the same numba: hence -b.
# It takes one core for a minute, so the libraries come first and get their bytecode meanwhile.
# DAGMA's linear method runs without the torch that its package asks for.
$(INSTALLED): pyproject.toml setup.py constraints.txt
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("hmrs needs Python 3.11 or newer. Try: make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-compile -c constraints.txt uv
	-$(UV_INSTALL) -r pyproject.toml --extra dev
	$(BYTECODE) & \
	  $(UV_INSTALL) -b constraints.txt -e '.[dev]' || \
	  $(BIN)/pip install --quiet --no-compile -c constraints.txt -e '.[dev]'; \
	  status=$$?; wait; exit $$status
	-$(UV_INSTALL) --no-deps dagma==1.1.1
	-$(BYTECODE) -j 0
	touch $@
