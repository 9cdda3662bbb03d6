#pragma once

#include "factor/pivots.h"
#include "factor/sweep_program.h"
#include "petsc/precision.h"
#include "petsc/preconditioner.h"

#include <gridsweep.h>

#include <variant>

namespace gridsweep {

/// Applies the inverse of (I + L) P (I + U), whatever factorization and ordering produced it.
class TriangularFactors {
public:
  /// Collective. `source` has cells(), terms_per_row(), pivots() and write(SweepProgram &).
  template <class Source>
  TriangularFactors(MPI_Comm comm, const Source &source, GridsweepPrecision precision)
      : layout_(source.cells().layout()), pivots_(source.pivots()), programs_(write_programs(comm, source, precision)),
        work_(layout_)
  {
  }

  /// Collective.
  void solve(const Real *x, Real *y, bool transposed) const;

  const Layout &layout() const { return layout_; }
  /// Collective. Leaves the result in a field of that layout, whose ghosts outside the grid must be zero, and returns
  /// this rank's part of its dot product with x.
  Real solve_into(const Real *x, const Field &result) const;

  GridsweepPrecision precision() const;
  const PivotReport &pivots() const { return pivots_; }
  Description describe() const;

private:
  template <class Coefficient>
  struct Programs {
    template <class Source>
    Programs(const Source &source, Real scale)
        : forward(source.cells(), false, 1, source.terms_per_row()),
          backward(source.cells(), true, scale, source.terms_per_row())
    {
      source.write(forward);
      source.write(backward);
    }

    SweepProgram<Coefficient> forward, backward;
  };
  using AnyPrograms = std::variant<Programs<float>, Programs<Real>>;

  template <class Source>
  AnyPrograms write_programs(MPI_Comm comm, const Source &source, GridsweepPrecision precision) const
  {
    if (resolve_precision(comm, volume(layout_.extent), precision) == GRIDSWEEP_PRECISION_SINGLE) {
      // L and U have no units, and the scale takes those of the pivots.
      Programs<float> single(source, std::exp2(-std::logb(pivots_.largest)));
      if (!any_rank(comm, !single.forward.representable() || !single.backward.representable()))
        return AnyPrograms(std::in_place_index<0>, std::move(single));
    }
    return AnyPrograms(std::in_place_index<1>, source, 1);
  }

  void log() const;

  Layout layout_;
  PivotReport pivots_;
  AnyPrograms programs_;
  Field work_;
};

} // namespace gridsweep
