CPPFLAGS = -DLINKED
include ${PETSC_DIR}/lib/petsc/conf/variables
include ${PETSC_DIR}/lib/petsc/conf/rules
include ${PREFIX}/share/gridsweep/gridsweep.mk
