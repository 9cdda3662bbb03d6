#pragma once

#include "grid/fusion.h"
#include "kernels/cg.h"
#include "petsc/array_vec.h"

namespace gridsweep::gridcg {

/// q = A p, which may have taken the place of z, and this rank's parts of two inner products.
struct Product {
  ConstView q;
  Real z_z = 0, p_q = 0;
};

/// The search direction p, and the matrix that multiplies it.
class Direction {
public:
  Direction() = default;
  Direction(const Direction &) = delete;
  Direction &operator=(const Direction &) = delete;
  virtual ~Direction() = default;

  virtual const Triple &extent() const = 0;
  virtual View values() const = 0;

  /// Collective. x += alpha p; p = z + the fusion's addend + beta p; q = A p. The fusion may be null.
  virtual Product advance(Real alpha, Real beta, View z, Fusion *fusion, Real *x) const = 0;
};

/// Multiplies each line as soon as its neighbours are up to date, so that it all takes one pass over memory.
class StencilDirection final : public Direction {
public:
  explicit StencilDirection(std::shared_ptr<const Stencil> stencil);

  const Triple &extent() const override { return stencil_->extent(); }
  View values() const override { return p_; }
  /// Between solves anyone may use it, and must then clear its ghosts.
  const Field &field() const { return p_; }
  Product advance(Real alpha, Real beta, View z, Fusion *fusion, Real *x) const override;

private:
  struct GhostCoupling {
    Triple point;
    Index ghost;
    Real value;
  };

  Real add_ghost_couplings(View q) const;

  std::shared_ptr<const Stencil> stencil_;
  std::vector<Term> terms_;
  std::vector<GhostCoupling> ghost_couplings_;
  Field p_; // its ghosts are zero between calls
};

/// For any matrix, through MatMult().
class MatrixDirection final : public Direction {
public:
  /// The local rows are taken as a box of this extent. The matrix is handed vectors like the model.
  MatrixDirection(Mat matrix, Vec model, const Triple &extent, bool transposed);

  const Triple &extent() const override { return extent_; }
  View values() const override { return dense_view(p_.data(), extent_); }
  Product advance(Real alpha, Real beta, View z, Fusion *fusion, Real *x) const override;

private:
  Mat matrix_;
  Triple extent_;
  bool transposed_;
  ArrayVec p_, q_;
};

} // namespace gridsweep::gridcg
