#pragma once

#include "factor/line_correction.h"
#include "factor/local_block.h"
#include "factor/triangular_factors.h"
#include "grid/fixed_rows.h"
#include "grid/read_stencil.h"
#include "petsc/options.h"
#include "petsc/version.h"

namespace gridsweep {

/// What the incomplete factorizations share: the choice between the stencil path and the general path, and the apply.
class FactorPreconditioner : public Preconditioner {
public:
  void apply(const PetscScalar *x, PetscScalar *y, bool transposed) const override;

  /// The parts of an apply, for a Krylov method that fuses them with its own passes. The correction may be null.
  const TriangularFactors &factors() const { return *factors_; }
  virtual const LineCorrection *correction() const { return nullptr; }
  /// An apply between those parts overwrites what the correction holds.
  Index apply_count() const { return apply_count_; }
  /// The stencil of `matrix`, if the set-up read it and no apply has freed it since. Spares reading it again.
  std::shared_ptr<const Stencil> stencil_of(Mat matrix) const;

  static void read_precision(Options &options, const char *name, const char *manual, GridsweepPrecision &precision);
  static void validate_precision(MPI_Comm comm, const char *name, GridsweepPrecision precision);
  static void require_fraction(MPI_Comm comm, const char *name, std::optional<PetscReal> value);

protected:
  /// Collective. Calls one of the two functions, which must call keep().
  void set_up(PC pc, Mat matrix, StoredZeros zeros,
              const std::function<void(const Stencil &, const FixedRows &)> &on_stencil,
              const std::function<void(const LocalBlock &)> &on_block);

  template <class Source>
  void keep(const Source &factorization, GridsweepPrecision precision)
  {
    factors_.emplace(comm_, factorization, precision);
  }

  /// Appends what is known of the factors and the path.
  Description with_details(Description lines) const;

private:
  MPI_Comm comm_ = MPI_COMM_NULL;
  std::optional<TriangularFactors> factors_;
  Description path_;
  mutable std::shared_ptr<const Stencil> stencil_;
  Version matrix_version_;
  mutable Index apply_count_ = 0;
};

} // namespace gridsweep
