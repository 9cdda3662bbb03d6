# For PETSc-style makefiles: include this after PETSc's lib/petsc/conf/variables, rules and test.
GRIDSWEEP_DIR := $(abspath $(dir $(lastword $(MAKEFILE_LIST)))/../..)
GRIDSWEEP_CC_INCLUDES = -I$(GRIDSWEEP_DIR)/include
GRIDSWEEP_LIB = -Wl,-rpath,$(GRIDSWEEP_DIR)/lib -L$(GRIDSWEEP_DIR)/lib -lgridsweep

CPPFLAGS += $(GRIDSWEEP_CC_INCLUDES)
LDLIBS := $(GRIDSWEEP_LIB) $(LDLIBS)
