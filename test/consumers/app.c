/* A small application. Compiled with -DLINKED it calls gridsweep; otherwise it knows only PETSc. */
#include <petscksp.h>
#if defined(LINKED)
  #include <gridsweep.h>
#endif

int main(int argc, char **argv)
{
  const PetscInt n = 20;
  Mat matrix = NULL;
  Vec x = NULL, b = NULL;
  KSP ksp = NULL;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
#if defined(LINKED)
  PetscCall(GridsweepInitializePackage());
#endif
  PetscCall(MatCreateSeqAIJ(PETSC_COMM_SELF, n, n, 3, NULL, &matrix));
  for (PetscInt i = 0; i < n; ++i)
    for (PetscInt j = PetscMax(i - 1, 0); j < PetscMin(i + 2, n); ++j)
      PetscCall(MatSetValue(matrix, i, j, i == j ? 2 : -1, INSERT_VALUES));
  PetscCall(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatCreateVecs(matrix, &x, &b));
  PetscCall(VecSet(b, 1));
  PetscCall(KSPCreate(PETSC_COMM_SELF, &ksp));
  PetscCall(KSPSetOperators(ksp, matrix, matrix));
  PetscCall(KSPSetFromOptions(ksp));
  PetscCall(KSPSolve(ksp, b, x));
  PetscCall(KSPDestroy(&ksp));
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&b));
  PetscCall(MatDestroy(&matrix));
  PetscCall(PetscFinalize());
  return 0;
}
