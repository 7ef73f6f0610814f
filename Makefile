PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint bench pictures

demo: .venv/installed
	$(BIN)/boxslice fit sample_data/gutowski_2001.csv --kind united

test: .venv/installed-dev
	$(BIN)/python -m compileall -q boxslice
	$(BIN)/pytest -q -n auto

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/installed-bench
	$(BIN)/python benchmarks/run.py $(TOPICS)

DRAW = $(BIN)/boxslice $(2) --plot docs/pictures/$(1).png > /dev/null || test $$? = 1

pictures: .venv/installed
	$(call DRAW,fit,fit sample_data/gutowski_2001.csv)
	$(call DRAW,no_line,fit sample_data/no_line.csv)
	$(call DRAW,outliers,outliers sample_data/outliers.csv)
	$(call DRAW,tangent,tangent sample_data/decay.csv)
	$(call DRAW,predict,predict sample_data/calibration.csv --at-y 0.412+-0.006)
	$(call DRAW,model,fit sample_data/decay.csv --model 'A*exp(-t/tau)' --param A=0:10 --param tau=0.01:100)

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/installed-%: .venv/installed
	$(BIN)/pip install --quiet --editable '.[$*]'
	touch $@
