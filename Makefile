PYTHON ?= $(shell python3.11 -c "" 2>/dev/null && echo python3.11 || echo python3)
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --prefer-binary -c constraints.txt -e
# An editable install leaves our own modules uncompiled, and Python may be set not to keep what it compiles.
COMPILE := $(BIN)/python -m compileall -q pipeline

.PHONY: demo test lint docs generated benchmark openfoam

demo: $(VENV)/core.stamp
	$(BIN)/flamrad reduce raw -o processed

test: $(VENV)/dev.stamp
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist loadfile

lint: $(VENV)/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# The manual as a site. A broken link fails the build.
docs: $(VENV)/dev.stamp
	rm -rf build/site
	$(BIN)/python scripts/build_site.py build/site
	@echo "Open build/site/index.html"

# The schemas, the record of the API, and the manual's pages that are made from the code.
generated: $(VENV)/dev.stamp
	$(BIN)/python scripts/json_schemas.py
	$(BIN)/python scripts/write_reference.py
	$(BIN)/python scripts/tutorial_printout.py
	$(BIN)/python tests/promises/test_api.py

# One missed target does not keep the others from being measured.
benchmark: $(VENV)/dev.stamp
	$(COMPILE)
	status=0; for name in reduction report forward_model tabulation archive page planning; do \
		$(BIN)/python benchmarks/$$name.py || status=1; \
	done; exit $$status

# Solves slabs in OpenFOAM with the dictionary of flamrad tabulate. On Debian: apt-get install openfoam
openfoam: $(VENV)/core.stamp
	$(BIN)/python scripts/openfoam_slab.py

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/core.stamp: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) ".[formats,mie,page]"
	$(COMPILE)
	touch $@

$(VENV)/dev.stamp: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) ".[dev]"
	$(COMPILE)
	touch $@ $(VENV)/core.stamp
