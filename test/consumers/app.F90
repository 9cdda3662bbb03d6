! A small application that knows only PETSc.
program app
#include <petsc/finclude/petscksp.h>
  use petscksp
  implicit none
  PetscInt, parameter :: n = 20
  PetscScalar, parameter :: one = 1, two = 2
  PetscInt :: i
  PetscErrorCode :: ierr
  Mat :: matrix
  Vec :: x, b
  KSP :: solver

  PetscCallA(PetscInitialize(ierr))
  PetscCallA(MatCreate(PETSC_COMM_SELF, matrix, ierr))
  PetscCallA(MatSetSizes(matrix, n, n, n, n, ierr))
  PetscCallA(MatSetUp(matrix, ierr))
  do i = 0, n - 1
    PetscCallA(MatSetValue(matrix, i, i, two, INSERT_VALUES, ierr))
    if (i == 0) cycle
    PetscCallA(MatSetValue(matrix, i, i - 1, -one, INSERT_VALUES, ierr))
    PetscCallA(MatSetValue(matrix, i - 1, i, -one, INSERT_VALUES, ierr))
  end do
  PetscCallA(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY, ierr))
  PetscCallA(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY, ierr))
  PetscCallA(MatCreateVecs(matrix, x, b, ierr))
  PetscCallA(VecSet(b, one, ierr))
  PetscCallA(KSPCreate(PETSC_COMM_SELF, solver, ierr))
  PetscCallA(KSPSetOperators(solver, matrix, matrix, ierr))
  PetscCallA(KSPSetFromOptions(solver, ierr))
  PetscCallA(KSPSolve(solver, b, x, ierr))
  PetscCallA(KSPDestroy(solver, ierr))
  PetscCallA(VecDestroy(x, ierr))
  PetscCallA(VecDestroy(b, ierr))
  PetscCallA(MatDestroy(matrix, ierr))
  PetscCallA(PetscFinalize(ierr))
end program app
