PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
INSTALLED := .venv/installed
EXPERIMENTS := paper robustness forms measurements samples scaling sensitivity theory real financial

.PHONY: reproduce test lint compare reference benchmarks constraints

reproduce: $(INSTALLED)
	$(BIN)/hmrs-bench $(if $(filter-out all,$(CORES)),cores=$(CORES))

# The tests start hundreds of processes, and each would compile the project's sources anew.
test: lint
	PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -n 2 --dist worksteal

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	scripts/lint_imports.sh
	PATH="$(CURDIR)/$(BIN):$$PATH" snakefmt --check Snakefile workflow/Snakefile workflow/rules

# Check a default run against the committed results.
compare: reproduce
	$(BIN)/python -m hmrs.workflow.reference compare results/paper results/reference/paper

# Renew the committed results: make reference DATA_DIR=...
reference: $(INSTALLED)
	for name in $(EXPERIMENTS); do \
	  $(BIN)/hmrs-bench experiment=$$name data_dir=$(or $(DATA_DIR),null) && \
	  $(BIN)/python -m hmrs.workflow.reference save results/$$name results/reference/$$name || exit; \
	done

benchmarks: $(INSTALLED)
	for name in speed accuracy ablation outliers adaptive calibration intervals what_if reading; do $(BIN)/python benchmarks/$$name.py || exit; done

constraints: $(INSTALLED)
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --extra dev \
	  --no-header --no-annotate pyproject.toml -o constraints.txt

# uv installs several times faster than pip, but does not read pip's settings, such as a mirror.
# Bytecode shortens every job's start. Either installer would compile the libraries' tests too.
$(INSTALLED): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("hmrs needs Python 3.11 or newer. Try: make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-compile -c constraints.txt uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python -c constraints.txt -e '.[dev]' || \
	  $(BIN)/pip install --quiet --no-compile -c constraints.txt -e '.[dev]'
	-$(BIN)/python -m compileall -qq -j 0 -x '/tests/' .venv/lib
	touch $@
