#pragma once

#include "grid/fixed_rows.h"
#include "pc/sadi/iteration.h"
#include "pc/sadi/tuning.h"
#include "petsc/options.h"
#include "petsc/preconditioner.h"

#include <gridsweep.h>

#include <tuple>

namespace gridsweep {

/// The symmetric alternating direction preconditioner of Holter, Navon and Oppe, section 4.5.
class Sadi final : public Preconditioner {
public:
  static constexpr const char *type = PCSADI;
  static constexpr const char *title = "Symmetric alternating direction implicit (SADI)";
  static constexpr Paper paper = Paper::Holter;

  struct Parameters {
    std::optional<PetscReal> omega, omega_prime;
    std::optional<PetscInt> cycle;
    std::vector<PetscReal> bounds; // a, b, alpha, beta; or empty

    void read(Options &options);
    void validate(MPI_Comm comm) const;
    auto tie() const { return std::tie(omega, omega_prime, cycle, bounds); }
  };

  Sadi(PC pc, Mat matrix, const Parameters &parameters);

  Parameters chosen() const;
  void apply(const PetscScalar *x, PetscScalar *y, bool transposed) const override;
  Description describe() const override;

private:
  Sadi(PC pc, Stencil stencil, const Parameters &parameters);

  bool folded_corners_;
  FixedRows fixed_rows_;
  sadi::Splitting splitting_;
  sadi::Tuning tuning_;
  sadi::Iteration iteration_;
};

} // namespace gridsweep
