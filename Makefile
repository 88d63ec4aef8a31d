# Every target makes .venv and installs what is missing. PYTHON must be 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable

.PHONY: demo test lint bench leaderboard

demo: .venv/installed
	@run=$$($(BIN)/hapuav train --seconds 90 --jobs 2) && \
	$(BIN)/hapuav compare "$$run" ga exhaustive kmeans best-snr random hap-only \
		--episodes 50 --jobs 2 --out "$$run/comparison" && \
	gif=$$($(BIN)/hapuav render "$$run" --every 4 --out "$$run/episode.gif") && \
	echo "Pictures: $$run/comparison/plot.png and $$gif" && \
	echo "Curves: $(BIN)/tensorboard --logdir $$run"

test: .venv/installed-dev
	$(BIN)/pytest --numprocesses 2 --dist loadfile

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/installed
	$(BIN)/python -m benchmarks

leaderboard: .venv/installed
	$(BIN)/python -m benchmarks.leaderboard

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[dev]'
	touch $@ .venv/installed
