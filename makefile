# The front door; CMake does the work. Set PETSC_DIR, PETSC_ARCH and SLEPC_DIR to use a PETSc of your own.
BUILD ?= build
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)
CMAKE_OPTIONS ?=
PREFIX ?= /usr/local
# Debian's Python sees Debian's packages.
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)
export PETSC_DIR PETSC_ARCH SLEPC_DIR
MAKEFLAGS += --no-print-directory

compile = cmake --build $(BUILD) --parallel $(JOBS)

.PHONY: library everything demo test test-variants test-complex test-64 test-sanitizers tutorials install package record bench published lint configure clean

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
	@cmake/install-packages.sh test $(if $(PETSC_DIR),,petsc-test)
	ctest --test-dir $(BUILD) --parallel $(JOBS) --output-on-failure $(CTEST_OPTIONS)

# Debian's PETSc with complex scalars, and with 64-bit indices.
variant = $(MAKE) test BUILD=$(BUILD)-$(1) PETSC_DIR=$(wildcard /usr/lib/petscdir/petsc$(2)*/*-$(3)) \
  SLEPC_DIR=$(wildcard /usr/lib/slepcdir/slepc$(2)*/*-$(3))
test-variants:
	@cmake/install-packages.sh build petsc variants
	$(MAKE) test-complex test-64

test-complex:
	$(call variant,complex,3,complex)

test-64:
	$(call variant,64,64,real) CTEST_OPTIONS="-L ranks_[13]$$"

# MPI leaks by design, so PETSc looks for leaks and AddressSanitizer does not.
test-sanitizers:
	ASAN_OPTIONS=detect_leaks=0 PETSC_OPTIONS=-malloc_dump $(MAKE) test BUILD=$(BUILD)-sanitizers \
	  CMAKE_OPTIONS="-DCMAKE_BUILD_TYPE=None -DCMAKE_CXX_FLAGS='-O1 -fsanitize=address,undefined -fno-sanitize-recover=all' \
	  -DCMAKE_C_FLAGS=-fsanitize=address,undefined" CTEST_OPTIONS="-L ranks_[13]$$"

install: library
	cmake --install $(BUILD) --prefix $(PREFIX)

package: library
	@cmake/install-packages.sh test
	cpack --config $(BUILD)/CPackConfig.cmake -B $(BUILD)

# Rewrites the expected output of the examples' TEST blocks.
record: everything
	$(compile) --target record_examples

bench: configure
	$(compile) --target measure communicate
	@cmake/install-packages.sh bench
	$(PYTHON) bench/run.py $(BUILD) $(SUITES)
	$(PYTHON) bench/report.py $(BUILD) docs

published: everything
	@cmake/install-packages.sh bench
	$(PYTHON) bench/published.py $(BUILD) docs

tutorials: library
	$(PYTHON) bench/tutorials.py $(BUILD) docs

lint: configure
	@cmake/install-packages.sh lint
	.ci/lint $(BUILD) $(JOBS)

configure:
	@cmake/install-packages.sh build $(if $(PETSC_DIR),,petsc)
	@cmake -S . -B $(BUILD) --log-level=WARNING $(CMAKE_OPTIONS)

clean:
	rm -rf $(BUILD)
