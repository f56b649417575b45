# Everything is installed into $(VENV). To choose the interpreter: make demo PYTHON=python3.12
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: app demo test lint lowest maps pictures clean

app: $(VENV)/.product
	$(BIN)/districting app

demo: $(VENV)/.product
	$(BIN)/districting run sample_data/georgia_counties.zip --id AreaKey --balance TotPop90 \
		--zones 6 --tolerance 1% --out demo

test: $(VENV)/.tools
	$(BIN)/python -m pytest --numprocesses=auto --maxprocesses=4 --dist=loadfile \
		--no-loadscope-reorder $(PYTEST_FLAGS)

lint: $(VENV)/.tools node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	npm run --silent lint

lowest:
	PYTHON=$(PYTHON) bash .ci/lowest

maps: $(VENV)/.product
	$(BIN)/python maps/build.py

pictures: $(VENV)/.tools
	$(BIN)/python -m maps.pictures

clean:
	rm -rf .venv node_modules build dist demo .hypothesis .mypy_cache .pytest_cache .ruff_cache

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "districting needs Python 3.11 or later. Name one: make PYTHON=python3.12"; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/.product: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --disable-pip-version-check --editable .
	touch $@

$(VENV)/.tools: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --disable-pip-version-check --editable '.[dev]'
	touch $@ $(VENV)/.product

node_modules/.package-lock.json: package-lock.json
	@command -v npm >/dev/null || \
		{ echo "Checking the page's scripts needs Node.js 18 or later, with npm."; exit 1; }
	npm ci
