CPPFLAGS = -DLINKED
include ${PETSC_DIR}/lib/petsc/conf/variables
include ${PETSC_DIR}/lib/petsc/conf/rules
include ${PETSC_DIR}/lib/petsc/conf/test
include ${PREFIX}/share/gridsweep/gridsweep.mk
