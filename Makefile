# make                                  set up .venv and build the holdem config into out/holdem
# make CONFIG=my.toml OUT=out/mine      the same for a config of your own
# make turn                             one round, and what it is built from
# make test | test-readme | test-full | lint | fuzz | bench | wheel
# make docs                             write docs/commands.md from the commands' help
# make experiment-NAME                  holdem, tuned, merging, ganzfried, numeral211, krwemd, gilpin, centres,
#                                       by-stake, ranges, few-buckets, omaha, multiway, boards or learn

CONFIG ?= holdem
# make's own functions split a path at its spaces, so the shell takes the folder's name from the config's.
OUT ?= out/$(shell name=$$(basename -- $(call quote,$(CONFIG))); printf %s "$${name%.*}")
FLAGS ?=
PYTHON ?= python3
VENV ?= .venv
DIST ?= dist

BIN := $(VENV)/bin
quote = '$(subst ','\'',$(1))'
BUILD = $(BIN)/abstraction build $(call quote,$(CONFIG)) --out $(call quote,$(OUT)) --wait $(FLAGS)

.PHONY: all preflop flop turn river install test test-readme test-full lint fuzz bench wheel docs clean
.PHONY: experiment-numeral211 experiment-ganzfried experiment-krwemd experiment-gilpin experiment-centres
.PHONY: experiment-omaha experiment-multiway experiment-boards experiment-by-stake
.PHONY: experiment-holdem experiment-tuned experiment-merging experiment-ranges experiment-few-buckets experiment-learn
# Each stage already uses every core.
.NOTPARALLEL:

all: install
	$(BUILD)

# `build` knows what is stale from the files' own digests, which make's timestamps cannot, so these always ask it.
river: install
	$(BUILD) --round river

turn: install
	$(BUILD) --round turn

flop: install
	$(BUILD) --round flop

preflop: install
	$(BUILD) --round preflop

install: $(VENV)/.installed

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=...")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml setup.py $(wildcard cext/*/*) | $(BIN)/python
	@echo "Installing, and then compiling the kernels, which takes a minute or two"
	@# Version 0.1 installed the same command under another distribution's name.
	@if ls -d $(VENV)/lib/*/site-packages/abstraction-0.1.0.dist-info >/dev/null 2>&1; then \
		$(BIN)/python -m pip uninstall --quiet --yes abstraction; fi
	$(BIN)/python -m pip install --quiet --no-compile --editable .
	touch $@

# The dependencies and an extra's packages, without compiling the kernels again.
$(VENV)/.extra-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -c 'import tomllib; p = tomllib.load(open("pyproject.toml", "rb"))["project"]; print(*p["dependencies"], *p["optional-dependencies"]["$*"], sep="\n")' > $@.txt
	$(BIN)/python -m pip install --quiet --no-compile --requirement $@.txt
	mv $@.txt $@

test: install $(VENV)/.extra-test
	$(BIN)/python -m pytest -q -n 2 --dist worksteal

test-readme: install $(VENV)/.extra-test
	$(BIN)/python -m pytest -q -m readme tests/test_manual.py

fuzz: install $(VENV)/.extra-fuzz
	$(BIN)/python -m tests.fuzz -max_total_time=600 -timeout=10

test-full: install $(VENV)/.extra-test $(VENV)/.extra-dev $(VENV)/.extra-wheel
	$(BIN)/python -m pytest -q -m full

lint: install $(VENV)/.extra-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(abspath $(BIN)):$$PATH" cython-lint cext/*/*.pyx cext/*/*.pxd
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

docs: install $(VENV)/.extra-test
	$(BIN)/python -m tests.command_reference

bench: install $(VENV)/.extra-bench
	$(BIN)/python -m benchmarks out/bench $(ONLY)

# The wheel is compiled from the sdist, so nothing of the checkout's own gets in. auditwheel checks which versions of
# the system's libraries it needs, and gives it the oldest manylinux tag that allows them.
wheel: $(VENV)/.extra-wheel
	rm -rf build/wheel
	ABSTRACTION_STABLE_ABI=1 $(BIN)/python -m build --outdir build/wheel
	PATH="$(abspath $(BIN)):$$PATH" auditwheel repair --wheel-dir $(call quote,$(DIST)) build/wheel/*.whl

experiment-holdem: install
	$(BIN)/python -m experiments.holdem out/experiments/holdem

experiment-tuned: install
	$(BIN)/python -m experiments.tuned out/experiments/holdem

experiment-by-stake: install
	$(BIN)/python -m experiments.by_stake out/experiments/by-stake

experiment-merging: install
	$(BIN)/python -m experiments.merging out/experiments/merging

experiment-numeral211: install
	$(BIN)/python -m experiments.numeral211 out/experiments/numeral211

experiment-ganzfried: install
	$(BIN)/python -m experiments.ganzfried out/experiments/ganzfried

experiment-krwemd: install $(VENV)/.extra-plot
	$(BIN)/python -m experiments.krwemd out/experiments/numeral211

experiment-gilpin: install
	$(BIN)/python -m experiments.gilpin out/experiments/gilpin

experiment-centres: install
	$(BIN)/python -m experiments.centres out/experiments/centres

experiment-ranges: install
	$(BIN)/python -m experiments.ranges out/experiments/ranges

experiment-few-buckets: install
	$(BIN)/python -m experiments.few_buckets out/experiments/few-buckets

experiment-omaha: install
	$(BIN)/python -m experiments.omaha out/experiments/omaha

experiment-multiway: install
	$(BIN)/python -m experiments.pot_shares
	$(BIN)/python -m experiments.multiway out/experiments/multiway

experiment-boards: install
	$(BIN)/python -m experiments.boards out/experiments/boards

experiment-learn: install $(VENV)/.extra-learn
	$(BIN)/abstraction learn generate --out out/experiments/learn --games 100000
	$(BIN)/abstraction learn score out/experiments/learn
	$(BIN)/abstraction learn rules out/experiments/learn

# Builds under out/ are left alone.
clean:
	rm -rf build dist *.egg-info abstraction_cli/kernels/*.so $(VENV)/.installed
