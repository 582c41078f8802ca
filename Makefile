PYTHON ?= python3
SEED ?= 0
JOBS ?= $(shell nproc)
BIN := .venv/bin

.PHONY: demo test lint fuzz bench reference proofs

demo: .venv/.has-test
	mkdir -p build
	$(BIN)/mlc build examples/mandelbrot.ml -o build/mandelbrot
	build/mandelbrot

test: .venv/.has-test
	$(BIN)/pytest -n auto -q -rsfE

# mypy does not follow the package mapping in pyproject.toml, so it is shown the installed shape, made of links.
lint: .venv/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/typed
	mkdir -p build/typed/mlc
	for path in driver/* frontend middle backend runtime machines; do ln -s "../../../$$path" build/typed/mlc/; done
	MYPYPATH=build/typed $(BIN)/mypy --strict -p mlc -p benchmarks -p fuzz

fuzz: .venv/.has-test
	$(BIN)/python -m fuzz.programs --count 10000 --seed $(SEED) --jobs $(JOBS)
	$(BIN)/python -m fuzz.verdicts --count 20000 --seed $(SEED) --jobs $(JOBS)
	$(BIN)/python -m fuzz.mutations --count 100000 --seed $(SEED)
	$(BIN)/python -m fuzz.rules --count 200 --seed $(SEED)
	$(BIN)/python -m fuzz.races --runs 1000 --seed $(SEED)

proofs: .venv/.has-test
	PATH="$(CURDIR)/$(BIN):$$PATH" proofs/check examples/rules/arithmetic.rules examples/rules/arithmetic build/proofs/arithmetic
	PATH="$(CURDIR)/$(BIN):$$PATH" proofs/check proofs/msecd.rules proofs build/proofs/msecd

bench: .venv/.has-bench
	$(BIN)/python -m benchmarks

reference: .venv/.has-test
	$(BIN)/python -m mlc.reference > docs/library.md

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@
