// Dense incomplete factorizations, straight from their definitions.
#pragma once

#include "support/model.h"

#include <functional>

namespace testing {

/// The points of a lattice, sorted by key and then by number.
std::vector<std::size_t> sorted_points(const Lattice &lattice,
                                       const std::function<std::vector<PetscInt>(const Node &)> &key);

/// The part of the fill at (i, j) that pivot k adds to the diagonal. `sum` is that of row k over its successors.
using FillWeight =
    std::function<PetscReal(std::size_t k, std::size_t i, std::size_t j, PetscReal pivot, PetscReal sum)>;

/// The inverse of (P + L) P^-1 (P + U), with L and U from the matrix in the given order. No weight: P is the diagonal.
Dense diagonal_factorization(const Dense &a, const std::vector<std::size_t> &order, const FillWeight &weight);

/// The inverse of the ILU(k) factorization in natural order.
Dense level_factorization(const Dense &a, PetscInt levels, PetscReal relax);

/// The entries whose row and column belong to one rank in create_plain().
Dense rank_blocks(const Dense &a);

/// An M-matrix with a random, unsymmetric pattern.
Dense unstructured_matrix(std::size_t size);

/// Calls test(model, system) for stars and boxes, symmetric or not, on all awkward lattices.
void for_each_awkward_model(const std::function<void(const Model &, const System &)> &test, PetscReal contrast = 10);

/// Checks a solver with the options against the dense preconditioner, on each SIMD target and in both precisions.
void check_factors(const Dense &expected, const System &system, const std::string &type, const std::string &options);

} // namespace testing
