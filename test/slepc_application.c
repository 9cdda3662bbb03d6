/* A C program that uses SLEPc itself, started before or after the first solve that needs it in gridsweep. */
#include <gridsweep.h>
#include <slepceps.h>

static PetscErrorCode solve_with_sadi(Mat matrix)
{
  KSP ksp = NULL;
  PC pc = NULL;
  Vec x = NULL, b = NULL;

  PetscFunctionBeginUser;
  PetscCall(MatCreateVecs(matrix, &x, &b));
  PetscCall(VecSet(b, 1));
  PetscCall(KSPCreate(PETSC_COMM_SELF, &ksp));
  PetscCall(KSPSetOperators(ksp, matrix, matrix));
  PetscCall(KSPSetErrorIfNotConverged(ksp, PETSC_TRUE));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, PCSADI));
  PetscCall(KSPSolve(ksp, b, x));
  PetscCall(KSPDestroy(&ksp));
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&b));
  PetscFunctionReturn(0);
}

static PetscErrorCode check_largest_eigenvalue(Mat matrix, PetscReal expected)
{
  EPS eps = NULL;
  PetscScalar value = 0;

  PetscFunctionBeginUser;
  PetscCall(EPSCreate(PETSC_COMM_SELF, &eps));
  PetscCall(EPSSetOperators(eps, matrix, NULL));
  PetscCall(EPSSolve(eps));
  PetscCall(EPSGetEigenvalue(eps, 0, &value, NULL));
  PetscCheck(PetscAbsScalar(value - expected) < 1e-6, PETSC_COMM_SELF, PETSC_ERR_PLIB, "Wrong eigenvalue");
  PetscCall(EPSDestroy(&eps));
  PetscFunctionReturn(0);
}

int main(int argc, char **argv)
{
  const PetscInt n = 20;
  const int late = argc > 1;
  Mat matrix = NULL;
  PetscBool finalized = PETSC_FALSE;

  PetscCall(late ? PetscInitialize(&argc, &argv, NULL, NULL) : SlepcInitialize(&argc, &argv, NULL, NULL));
  PetscCall(GridsweepInitializePackage());
  PetscCall(MatCreateSeqAIJ(PETSC_COMM_SELF, n, n, 3, NULL, &matrix));
  for (PetscInt i = 0; i < n; ++i)
    for (PetscInt j = PetscMax(i - 1, 0); j < PetscMin(i + 2, n); ++j)
      PetscCall(MatSetValue(matrix, i, j, i == j ? 2 : -1, INSERT_VALUES));
  PetscCall(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));

  PetscCall(solve_with_sadi(matrix));
  if (late) PetscCall(SlepcInitialize(&argc, &argv, NULL, NULL));
  PetscCall(check_largest_eigenvalue(matrix, 2 + 2 * PetscCosReal(PETSC_PI / (PetscReal)(n + 1))));
  PetscCall(solve_with_sadi(matrix));
  PetscCall(MatDestroy(&matrix));
  PetscCall(SlepcFinalize());
  if (late) PetscCall(PetscFinalize());
  PetscCall(PetscFinalized(&finalized));
  return finalized ? 0 : 1;
}
