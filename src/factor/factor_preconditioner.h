#pragma once

#include "factor/factor_fusion.h"
#include "factor/local_block.h"
#include "grid/fixed_rows.h"
#include "grid/read_stencil.h"
#include "petsc/options.h"

namespace gridsweep {

/// What the incomplete factorizations share: the choice between the stencil path and the general path, and the apply.
class FactorPreconditioner : public Preconditioner {
public:
  void apply(const PetscScalar *x, PetscScalar *y, bool transposed) const override;
  Fusion *fusion() const override;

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

  const TriangularFactors &factors() const { return *factors_; }
  virtual const LineCorrection *correction() const { return nullptr; }

  /// Appends what is known of the factors and the path.
  Description with_details(Description lines) const;

private:
  MPI_Comm comm_ = MPI_COMM_NULL;
  std::optional<TriangularFactors> factors_;
  Description path_;
  SpareStencil stencil_;
  mutable Buffer<Real> store_; // of the correction
  mutable std::optional<FactorFusion> fusion_;
};

} // namespace gridsweep
