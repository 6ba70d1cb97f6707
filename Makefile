PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
STUBS := .venv/micropython-stubs
EMULATOR := tools/emulator/node_modules/installed
TESTS ?= tests/host tests/test_docs.py
DATA ?= $(HOME)/zafu-sessions
LISTEN ?= $(if $(COUNTRY)$(JOIN),0.0.0.0,127.0.0.1)
PYTEST_FLAGS ?= -n 3 --dist loadfile --no-loadscope-reorder
# The tests start many processes, which would each compile every module anew.
unexport PYTHONDONTWRITEBYTECODE

.DEFAULT_GOAL := help
.PHONY: help setup demo test system-tools kernels lint firmware flash bench bench-firmware hardware board layout \
	setup-pi install-pi pins data docs test-lowest wheels

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "  make %-16s %s\n", $$1, $$2}' Makefile

setup: $(INSTALLED) ## Install Zafu into .venv

$(INSTALLED): pyproject.toml constraints.txt
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -c constraints.txt -e .
	touch $@

$(INSTALLED)-dev: pyproject.toml constraints.txt
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-compile -c constraints.txt -e '.[dev]'
	$(BIN)/pip install --quiet --upgrade --target $(STUBS) \
		micropython-rp2-rpi-pico-stubs==1.25.0.post3 micropython-stdlib-stubs==1.25.0
	touch $(INSTALLED) $@

$(EMULATOR): tools/emulator/package.json | $(INSTALLED)-dev
	cd tools/emulator && PATH="$(CURDIR)/$(BIN):$$PATH" npm install --silent --no-audit --no-fund
	touch $@

demo: $(INSTALLED) ## Record a simulated sitting and write build/demo/report.html
	rm -rf build/demo
	$(BIN)/zafu demo --out build/demo

lint: $(INSTALLED)-dev ## Run ruff and mypy
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --config-file firmware/mypy.ini

test: ## Lint, type-check and test
	@$(MAKE) --no-print-directory -j4 lint $(EMULATOR) system-tools kernels
	$(BIN)/pytest $(PYTEST_FLAGS)

test-lowest: $(INSTALLED)-dev system-tools ## Test with the lowest versions that pyproject.toml allows (TESTS= picks some)
	$(BIN)/python -m tools.lowest build/lowest
	PYTEST_ADDOPTS="-W ignore" build/lowest/bin/python -m pytest $(PYTEST_FLAGS) $(TESTS)

wheels: $(INSTALLED)-dev ## Check that every platform can install Zafu without a compiler
	$(BIN)/python -m tools.wheels

data: $(INSTALLED) ## Fetch the public recordings that tests and benchmarks use into zafu-data
	$(BIN)/zafu data all --out zafu-data

docs: $(INSTALLED)-dev ## Build the manual as a site in build/site; a broken link fails
	NO_MKDOCS_2_WARNING=1 $(BIN)/python -m mkdocs build --strict

kernels: $(INSTALLED)-dev
	$(BIN)/python -m tools.kernels

system-tools:
	@tools/need.sh chromium
	@tools/need.sh xvfb-run xvfb xauth
	@tools/need.sh ngspice

firmware: $(INSTALLED) ## Build build/zafu.uf2, to drag onto a Pico
	$(BIN)/zafu flash --save build/zafu.uf2

flash: $(INSTALLED) ## Put the firmware on the Pico that is plugged in (DRIVE=, PORT= if not found)
	$(BIN)/zafu flash $(if $(DRIVE),--drive "$(DRIVE)") $(if $(PORT),--port "$(PORT)")

bench-firmware: firmware $(EMULATOR) ## Measure the firmware on an emulated RP2040
	$(BIN)/python -m tools.emulator.bench build/zafu.uf2 build/firmware-bench.json

bench: $(INSTALLED)-dev ## Measure quality and speed against the targets (ONLY=name picks one)
	$(BIN)/python -m tools.benchmarks $(ONLY)

hardware: $(INSTALLED)-dev ## Check the circuit and write hardware/generated
	@tools/need.sh ngspice
	$(BIN)/python -m hardware
	$(BIN)/pytest -q tests/hardware

board: $(INSTALLED)-dev ## Check the schematic and the board with KiCad, and write the files to order it and the case
	@tools/kicad.sh
	$(BIN)/pytest -q tests/hardware/test_board.py
	$(BIN)/python -m hardware.order
	$(BIN)/python -m hardware.case

layout: $(INSTALLED)-dev ## Draw the schematic and route the board afresh, after a change to the circuit
	@tools/kicad.sh
	$(BIN)/python -m hardware.schematic
	$(BIN)/python -m hardware.layout

setup-pi: ## On a Raspberry Pi: install Zafu, and the libraries for its header
	tools/pi.sh packages
	$(MAKE) setup
	tools/pi.sh header $(BIN)/python

install-pi: ## On a Raspberry Pi: run the hall kit at every boot (DATA=, COUNTRY=, JOIN=, LISTEN=, SERVE=)
	@grep -qs 'Raspberry Pi' /proc/device-tree/model || \
		{ echo 'This is not a Raspberry Pi. Elsewhere, run: zafu serve'; exit 1; }
	$(MAKE) setup-pi
	$(if $(COUNTRY),sudo raspi-config nonint do_wifi_country "$(COUNTRY)")
	sudo "$(CURDIR)/$(BIN)/python" -B -m zafu.live.service --user "$$(id -un)" \
		$(if $(COUNTRY),--hotspot) $(if $(JOIN),--join="$(JOIN)") \
		-- --data "$(DATA)" --host "$(LISTEN)" $(SERVE)
	sudo udevadm control --reload && sudo udevadm trigger --subsystem-match=tty
	sudo systemctl daemon-reload && sudo systemctl enable zafu && sudo systemctl restart zafu
	@echo 'For the address to bookmark, run: journalctl -u zafu | grep Open'

pins: ## Write the versions in .venv to constraints.txt
	$(BIN)/pip list --format=freeze --exclude-editable --exclude pip --exclude setuptools \
		> constraints.txt
