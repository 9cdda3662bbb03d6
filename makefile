# The front door; CMake does the work. Set PETSC_DIR, PETSC_ARCH and SLEPC_DIR to use a PETSc of your own.
BUILD ?= build
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)
CMAKE_OPTIONS ?=
# Debian's Python sees Debian's packages.
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)
export PETSC_DIR PETSC_ARCH SLEPC_DIR
MAKEFLAGS += --no-print-directory

compile = cmake --build $(BUILD) --parallel $(JOBS)

.PHONY: library everything demo test record bench lint configure clean

library: configure
	$(compile) --target gridsweep

everything: configure
	$(compile)

demo: configure
	$(compile) --target groundwater
	@echo "Groundwater flow (EXPNA) with 511 x 511 unknowns:"
	@$(BUILD)/examples/groundwater -n 511 -time -pc_type icc
	@$(BUILD)/examples/groundwater -n 511 -time -pc_type sadi

test: everything
	ctest --test-dir $(BUILD) --parallel $(JOBS) --output-on-failure

# Rewrites the expected output of the examples' TEST blocks.
record: everything
	$(compile) --target record_examples

bench: configure
	$(compile) --target measure
	@cmake/install-packages.sh bench
	$(PYTHON) bench/run.py $(BUILD) $(SUITES)
	$(PYTHON) bench/report.py $(BUILD) docs

lint: configure
	@cmake/install-packages.sh lint
	.ci/lint $(BUILD) $(JOBS)

configure:
	@cmake/install-packages.sh build $(if $(PETSC_DIR),,petsc)
	@cmake -S . -B $(BUILD) --log-level=WARNING $(CMAKE_OPTIONS)

clean:
	rm -rf $(BUILD)
