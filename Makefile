# Every target makes .venv and installs what is missing. PYTHON must be 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable

.PHONY: demo demo-paper demo-traffic test test-ecosystem lint docs bench leaderboard
TRAFFIC := --env HapUavTraffic-v0

# Both halves run side by side, so their progress goes through a pipe, as plain lines.
demo: .venv/installed
	@out=runs/demo-$$(date +%Y%m%d-%H%M%S) && mkdir -p $$out && \
	$(MAKE) --no-print-directory --jobs 2 demo-paper demo-traffic OUT=$$out 2>&1 | cat && \
	cat $$out/paper.txt $$out/traffic.txt && ls $$out/*/*/plot.png $$out/traffic.gif && \
	echo "Learning curves: $(BIN)/tensorboard --logdir $$out"

demo-paper:
	@$(BIN)/hapuav train --network map --seconds 100 --out $(OUT)/paper/trained >/dev/null
	@$(BIN)/hapuav compare $(OUT)/paper/trained $(OUT)/paper/trained/seed-0/untrained.npz \
		ga exhaustive kmeans best-snr random --episodes 30 --out $(OUT)/paper/comparison \
		>$(OUT)/paper.txt

demo-traffic:
	@$(BIN)/hapuav train $(TRAFFIC) --seconds 90 --hyper validation_layouts=6 \
		--out $(OUT)/traffic/trained >/dev/null
	@$(BIN)/hapuav compare $(OUT)/traffic/trained $(OUT)/traffic/trained/seed-0/untrained.npz \
		patrol longest-queue kmeans $(TRAFFIC) --against patrol --episodes 12 \
		--out $(OUT)/traffic/comparison >$(OUT)/traffic.txt
	@$(BIN)/hapuav render $(OUT)/traffic/trained $(TRAFFIC) --every 5 --out $(OUT)/traffic.gif >/dev/null

test: .venv/installed-dev
	$(BIN)/pytest --numprocesses 2 --dist loadfile

# Other libraries warn of things that we cannot change.
test-ecosystem: .venv/installed-ecosystem
	$(BIN)/pytest tests/ecosystem -W default

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# From scratch, so that no warning is skipped and no stale page stays. A warning fails the build.
docs: .venv/installed-docs
	rm -rf build/docs build/doctrees
	$(BIN)/python -m sphinx --quiet --fail-on-warning --doctree-dir build/doctrees docs build/docs
	@echo "Open build/docs/index.html"

bench: .venv/installed
	$(BIN)/python -m benchmarks

leaderboard: .venv/installed-ecosystem
	$(BIN)/python -m benchmarks.leaderboard
	$(BIN)/python -m benchmarks.studies

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[dev]'
	touch $@ .venv/installed .venv/installed-docs

.venv/installed-docs: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[docs]'
	touch $@ .venv/installed

.venv/installed-ecosystem: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[ecosystem]'
	touch $@ .venv/installed
