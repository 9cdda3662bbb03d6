#include "matrix_file.h"

#include <algorithm>
#include <fstream>
#include <numeric>
#include <random>
#include <sstream>

namespace problems {
namespace {

/// A PETSc binary file starts with the big-endian number of its class.
bool starts_with_class(const std::string &bytes, PetscInt id)
{
  std::string expected;
  for (int byte = sizeof(PetscInt) - 1; byte >= 0; --byte) expected += static_cast<char>(id >> (8 * byte) & 0xff);
  return bytes.rfind(expected, 0) == 0;
}

PetscErrorCode load_matrix(PetscViewer viewer, FileMatrix &result)
{
  Mat matrix = nullptr;
  PetscFunctionBeginUser;
  PetscCall(MatCreate(PETSC_COMM_SELF, &matrix));
  PetscCall(MatLoad(matrix, viewer));
  PetscCall(MatGetSize(matrix, &result.rows, &result.columns));
  for (PetscInt row = 0; row < result.rows; ++row) {
    PetscInt count = 0;
    const PetscInt *columns = nullptr;
    const PetscScalar *values = nullptr;
    PetscCall(MatGetRow(matrix, row, &count, &columns, &values));
    for (PetscInt e = 0; e < count; ++e) result.entries.push_back({row, columns[e], values[e]});
    PetscCall(MatRestoreRow(matrix, row, &count, &columns, &values));
  }
  PetscCall(MatDestroy(&matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode load_vector(PetscViewer viewer, FileMatrix &result)
{
  Vec vector = nullptr;
  const PetscScalar *values = nullptr;
  PetscFunctionBeginUser;
  PetscCall(VecCreate(PETSC_COMM_SELF, &vector));
  PetscCall(VecLoad(vector, viewer));
  PetscCall(VecGetSize(vector, &result.rows));
  result.columns = 1;
  PetscCall(VecGetArrayRead(vector, &values));
  for (PetscInt row = 0; row < result.rows; ++row) result.entries.push_back({row, 0, values[row]});
  PetscCall(VecRestoreArrayRead(vector, &values));
  PetscCall(VecDestroy(&vector));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/// Creates the right-hand side, and gives PETSc's number of each row of the file.
PetscErrorCode lay_out(MPI_Comm comm, PetscInt rows, const std::optional<Shape> &grid, System &system,
                       std::vector<PetscInt> &numbers)
{
  AO ordering = nullptr;
  PetscFunctionBeginUser;
  numbers.resize(rows);
  std::iota(numbers.begin(), numbers.end(), 0);
  if (!grid) {
    PetscCall(VecCreate(comm, &system.rhs));
    PetscCall(VecSetSizes(system.rhs, PETSC_DECIDE, rows));
    PetscCall(VecSetUp(system.rhs));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(create_grid(comm, *grid, &system.dm));
  PetscCall(DMCreateGlobalVector(system.dm, &system.rhs));
  PetscCall(DMDAGetAO(system.dm, &ordering));
  PetscCall(AOApplicationToPetsc(ordering, rows, numbers.data()));
  PetscFunctionReturn(PETSC_SUCCESS);
}

} // namespace

PetscErrorCode read_matrix_file(MPI_Comm comm, const char *path, std::optional<bool> symmetric, FileMatrix &matrix)
{
  std::ifstream file(path, std::ios::binary);
  std::ostringstream stream;
  PetscFunctionBeginUser;
  PetscCheck(file && stream << file.rdbuf(), comm, PETSC_ERR_FILE_OPEN, "Cannot read '%s', or it is empty", path);
  const std::string bytes = stream.str();
  if (const bool is_matrix = starts_with_class(bytes, MAT_FILE_CLASSID);
      is_matrix || starts_with_class(bytes, VEC_FILE_CLASSID)) {
    PetscViewer viewer = nullptr;
    PetscCall(PetscViewerBinaryOpen(PETSC_COMM_SELF, path, FILE_MODE_READ, &viewer));
    PetscCall(is_matrix ? load_matrix(viewer, matrix) : load_vector(viewer, matrix));
    PetscCall(PetscViewerDestroy(&viewer));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  try {
    matrix = parse_matrix_market(bytes, symmetric);
  } catch (const FormatError &error) {
    SETERRQ(comm, PETSC_ERR_FILE_UNEXPECTED, "%s, %s", path, error.what());
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode create_from_files(MPI_Comm comm, const FileMatrix &matrix, const FileMatrix *rhs,
                                 const std::optional<Shape> &grid, System &system)
{
  const PetscInt size = matrix.rows;
  std::vector<PetscInt> numbers;
  PetscInt first = 0, end = 0;
  PetscFunctionBeginUser;
  PetscCheck(size == matrix.columns, comm, PETSC_ERR_ARG_SIZ, "The matrix must be square");
  PetscCheck(!rhs || (rhs->rows == size && rhs->columns == 1), comm, PETSC_ERR_ARG_SIZ,
             "-rhs must be one column of %" PetscInt_FMT " rows", size);
  PetscCheck(!grid || grid->size[0] * grid->size[1] * grid->size[2] == size, comm, PETSC_ERR_ARG_SIZ,
             "-grid must have %" PetscInt_FMT " points", size);
  PetscCall(lay_out(comm, size, grid, system, numbers));
  PetscCall(VecGetOwnershipRange(system.rhs, &first, &end));
  const auto owns = [&](PetscInt row) { return numbers[row] >= first && numbers[row] < end; };

  std::vector<PetscInt> own(end - first, 1), remote(end - first, 0); // room for a missing diagonal
  for (const FileEntry &entry : matrix.entries)
    if (owns(entry.row)) ++(owns(entry.column) ? own : remote)[numbers[entry.row] - first];
  for (PetscInt &count : own) count = std::min(count, end - first);
  for (PetscInt &count : remote) count = std::min(count, size - (end - first));
  PetscCall(MatCreateAIJ(comm, end - first, end - first, size, size, 0, own.data(), 0, remote.data(), &system.matrix));
  PetscCall(MatSetDM(system.matrix, system.dm));
  for (const auto &[row, column, value] : matrix.entries)
    if (owns(row)) PetscCall(MatSetValue(system.matrix, numbers[row], numbers[column], value, ADD_VALUES));
  PetscCall(MatAssemblyBegin(system.matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(system.matrix, MAT_FINAL_ASSEMBLY));

  FileMatrix uniform;
  std::mt19937 generator;
  for (PetscInt row = 0; !rhs && row < size; ++row)
    uniform.entries.push_back({row, 0, (static_cast<PetscReal>(generator()) + 0.5) * 0x1p-32});
  for (const FileEntry &entry : (rhs ? *rhs : uniform).entries)
    if (owns(entry.row)) PetscCall(VecSetValue(system.rhs, numbers[entry.row], entry.value, ADD_VALUES));
  PetscCall(VecAssemblyBegin(system.rhs));
  PetscCall(VecAssemblyEnd(system.rhs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

} // namespace problems
