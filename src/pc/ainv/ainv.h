#pragma once

#include "pc/ainv/sliced_matrix.h"
#include "petsc/options.h"
#include "petsc/preconditioner.h"

#include <gridsweep/ainv.h>

#include <tuple>

namespace gridsweep {

/// A sparse approximate inverse Z diag(weights) W^T of each rank's diagonal block.
class Ainv final : public Preconditioner {
public:
  static constexpr const char *type = PCAINV;
  static constexpr const char *title = "Sparse approximate inverse";
  static constexpr Paper paper = Paper::Meurant;

  struct Parameters {
    PCAINVVariant variant = PC_AINV_VARIANT_AUTO;
    PetscReal drop = 0.1;
    PetscReal residual = 0.3;
    PetscInt max_fill = 32;

    void read(Options &options);
    void validate(MPI_Comm comm) const;
    auto tie() const { return std::tie(variant, drop, residual, max_fill); }
  };

  Ainv(PC pc, Mat matrix, const Parameters &parameters);

  Parameters chosen() const { return parameters_; }
  void apply(const PetscScalar *x, PetscScalar *y, bool transposed) const override;
  Description describe() const override;

private:
  Parameters parameters_;
  Index size_ = 0;
  std::optional<ainv::SlicedMatrix> z_, w_; // no w_ if W = Z
  Buffer<Real> weights_;

  // Of all ranks together.
  int ranks_;
  double entries_per_column_ = 0, replaced_pivots_ = 0;
};

} // namespace gridsweep
