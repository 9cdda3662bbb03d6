#include "problems/matrix_file.h"
#include "problems/race.h"
#include "problems/solve.h"

#include <gridsweep.h>

namespace {

constexpr const char *help =
    "Solves a system from a Matrix Market or PETSc binary file, or races the methods on it.\n\n";

struct Request {
  std::array<char, PETSC_MAX_PATH_LEN> matrix{}, rhs{};
  std::optional<bool> symmetric;
  std::optional<problems::Shape> grid;
  PetscBool compare = PETSC_FALSE, scaled = PETSC_FALSE;
};

PetscErrorCode read_request(Request &request)
{
  problems::Shape grid{3, {1, 1, 1}};
  PetscBool symmetric = PETSC_FALSE, has_symmetric = PETSC_FALSE, has_grid = PETSC_FALSE;
  PetscFunctionBeginUser;
  PetscOptionsBegin(PETSC_COMM_WORLD, nullptr, "System from files", nullptr);
  PetscCall(PetscOptionsString("-matrix", "The file of the matrix", nullptr, "", request.matrix.data(),
                               request.matrix.size(), nullptr));
  PetscCall(PetscOptionsString("-rhs", "That of the right-hand side; random by default", nullptr, "",
                               request.rhs.data(), request.rhs.size(), nullptr));
  PetscCall(PetscOptionsIntArray("-grid", "nx,ny[,nz] of the rows, with x fastest", nullptr, grid.size.data(),
                                 &grid.dimension, &has_grid));
  PetscCall(PetscOptionsBool("-symmetric", "Whether a file without a banner holds one triangle", nullptr, symmetric,
                             &symmetric, &has_symmetric));
  PetscCall(PetscOptionsBool("-scaled", "Solve the diagonally scaled system", nullptr, request.scaled, &request.scaled,
                             nullptr));
  PetscCall(PetscOptionsBool("-compare", "Race the methods, and print the options of the fastest", nullptr,
                             request.compare, &request.compare, nullptr));
  PetscOptionsEnd();
  PetscCheck(request.matrix[0], PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT, "Name a file with -matrix");
  if (has_symmetric) request.symmetric = symmetric == PETSC_TRUE;
  if (has_grid) request.grid = grid;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode example()
{
  using namespace problems;
  Request request;
  FileMatrix matrix, rhs;
  System system;
  PetscReal tolerance = 1e-6;
  PetscFunctionBeginUser;
  PetscCall(read_request(request));
  PetscCall(read_matrix_file(PETSC_COMM_WORLD, request.matrix.data(), request.symmetric, matrix));
  if (request.rhs[0]) PetscCall(read_matrix_file(PETSC_COMM_WORLD, request.rhs.data(), false, rhs));
  PetscCall(create_from_files(PETSC_COMM_WORLD, matrix, request.rhs[0] ? &rhs : nullptr, request.grid, system));
  if (request.scaled) PetscCall(scale_to_unit_diagonal(system));
  PetscCall(PetscOptionsGetReal(nullptr, nullptr, "-ksp_rtol", &tolerance, nullptr));
  if (request.compare) PetscCall(race(system, tolerance));
  else
    PetscCall(solve_and_report(system, [](KSP ksp) -> PetscErrorCode {
      PetscFunctionBeginUser;
      PetscCall(configure_cg(ksp, PCDRIC));
      PetscCall(KSPSetType(ksp, KSPGMRES)); // the matrix may be anything
      PetscFunctionReturn(PETSC_SUCCESS);
    }));
  PetscFunctionReturn(PETSC_SUCCESS);
}

} // namespace

int main(int argc, char **argv) { return problems::run_example(argc, argv, help, example); }
