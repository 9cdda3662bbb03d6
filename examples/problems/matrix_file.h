// Reads a user's matrix or vector from a Matrix Market or PETSc binary file.
#pragma once

#include "system.h"

#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace problems {

struct FileEntry {
  PetscInt row, column; // from 0
  PetscReal value;
};

struct FileMatrix {
  PetscInt rows = 0, columns = 0;
  std::vector<FileEntry> entries; // both triangles; repeats add up
};

/// Its message names the line, and the remedy if there is one.
struct FormatError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Throws a FormatError. `symmetric` matters for a file without a banner: whether it holds just one triangle.
FileMatrix parse_matrix_market(const std::string &bytes, std::optional<bool> symmetric = std::nullopt);

/// Every rank reads the whole file, of either format. A vector is a matrix with one column.
PetscErrorCode read_matrix_file(MPI_Comm comm, const char *path, std::optional<bool> symmetric, FileMatrix &matrix);

/// Without a right-hand side it is uniform in (0, 1). With a grid, whose points the rows follow with x fastest, the
/// system is put on a DMDA.
PetscErrorCode create_from_files(MPI_Comm comm, const FileMatrix &matrix, const FileMatrix *rhs,
                                 const std::optional<Shape> &grid, System &system);

} // namespace problems
