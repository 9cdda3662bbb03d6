# Defines the targets of the dependencies. With PETSC_DIR (and PETSC_ARCH, SLEPC_DIR) set, that build is used;
# otherwise the one that pkg-config finds.
foreach(variable PETSC_DIR PETSC_ARCH SLEPC_DIR)
  if(NOT DEFINED ${variable})
    set(${variable} "$ENV{${variable}}" CACHE STRING "As in PETSc's own makefiles")
  endif()
endforeach()

foreach(package PETSC SLEPC)
  if(${package}_DIR)
    find_path(${package}_PKGCONFIG_DIR NAMES petsc.pc PETSc.pc slepc.pc SLEPc.pc NO_DEFAULT_PATH
              PATHS "${${package}_DIR}/${PETSC_ARCH}/lib/pkgconfig" "${${package}_DIR}/lib/pkgconfig")
    if(NOT ${package}_PKGCONFIG_DIR)
      message(FATAL_ERROR "No built library in ${package}_DIR=${${package}_DIR} with PETSC_ARCH=${PETSC_ARCH}")
    endif()
    set(ENV{PKG_CONFIG_PATH} "${${package}_PKGCONFIG_DIR}:$ENV{PKG_CONFIG_PATH}")
  endif()
endforeach()

find_package(PkgConfig REQUIRED)
pkg_search_module(PETSC REQUIRED IMPORTED_TARGET petsc>=3.18 PETSc>=3.18)
pkg_search_module(SLEPC REQUIRED IMPORTED_TARGET slepc SLEPc)
pkg_check_modules(HIGHWAY REQUIRED IMPORTED_TARGET libhwy>=1.0.3)
find_package(Boost 1.74 REQUIRED)

# The MPI must be the one that PETSc was built with.
pkg_get_variable(petsc_c_compiler ${PETSC_MODULE_NAME} ccompiler)
find_program(MPI_C_COMPILER ${petsc_c_compiler})
find_package(MPI REQUIRED COMPONENTS C)

add_library(gridsweep_petsc INTERFACE)
target_link_libraries(gridsweep_petsc INTERFACE PkgConfig::PETSC MPI::MPI_C)
target_compile_definitions(gridsweep_petsc INTERFACE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)

# The kernels keep vectors in arrays, which needs a width known when compiling; Arm processors with SVE use NEON.
add_library(gridsweep_highway INTERFACE)
target_link_libraries(gridsweep_highway INTERFACE PkgConfig::HIGHWAY)
target_compile_definitions(gridsweep_highway INTERFACE
  "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV|HWY_SSSE3)")


# PETSc's headers declare LAPACK, but its pkg-config file lists the libraries for static linking only.
set(lapack_flags ${PETSC_STATIC_LDFLAGS})
list(FILTER lapack_flags INCLUDE REGEX "^-L|^-Wl,-rpath|^-l.*(lapack|blas|mkl|blis|flame|sci_)")
list(FILTER lapack_flags EXCLUDE REGEX "scalapack")
add_library(gridsweep_lapack INTERFACE)
target_link_libraries(gridsweep_lapack INTERFACE ${lapack_flags})
