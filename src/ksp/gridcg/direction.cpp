#include "ksp/gridcg/direction.h"

#include "petsc/log.h"

namespace gridsweep::gridcg {
namespace {

Real update_line(const Direction &direction, const Triple &line, Real alpha, Real beta, ConstView z, Fusion *fusion,
                 Real *x)
{
  const Triple &extent = direction.extent();
  return update_direction(extent[0], alpha, beta, z.at(line), fusion ? fusion->addend_line(line) : nullptr,
                          direction.values().at(line), x + number_of(line, extent));
}

} // namespace

StencilDirection::StencilDirection(std::shared_ptr<const Stencil> stencil)
    : stencil_(std::move(stencil)), terms_(stencil_->all_terms()), p_(stencil_->layout())
{
  const Grid &grid = stencil_->grid();
  const Layout &layout = stencil_->layout();
  const Box owned{{}, extent()};
  layout.for_each_ghost([&](const Triple &ghost) {
    if (!grid.wrap(grid.box.start + ghost)) return;
    for (const Term &term : terms_)
      if (const Triple point = ghost - term.offset; owned.contains(point))
        ghost_couplings_.push_back({point, layout.index(ghost), *term.coefficient.at(point)});
  });
}

Product StencilDirection::advance(Real alpha, Real beta, View z, Fusion *fusion, Real *x) const
{
  const ScopedEvent event(Event::CgDirection);
  Product result{z};
  const Triple lines{1, extent()[1], extent()[2]};
  const Index lag = lines[2] > 1 ? lines[1] + 1 : 1;
  LineTerms terms(terms_, stencil_->layout().stride);

  Triple behind{};
  const auto multiply_next = [&] {
    terms.move_to(terms_, behind);
    result.p_q += multiply_line(extent()[0], terms, &p_(behind), z.at(behind));
    behind = behind[1] + 1 < lines[1] ? behind + along(1) : Triple{0, 0, behind[2] + 1};
  };
  for_each_point(lines, [&](const Triple &line) {
    result.z_z += update_line(*this, line, alpha, beta, z, fusion, x);
    if (number_of(line, lines) >= lag) multiply_next();
  });
  while (behind[2] < lines[2]) multiply_next();
  result.p_q += add_ghost_couplings(z);
  log_flops(static_cast<double>(volume(extent()) * (2 * terms.count + 8)));
  return result;
}

Real StencilDirection::add_ghost_couplings(View q) const
{
  stencil_->halo().exchange(p_);
  Real p_q = 0;
  for (const GhostCoupling &coupling : ghost_couplings_) {
    const Real term = coupling.value * p_.data()[coupling.ghost];
    *q.at(coupling.point) += term;
    p_q += term * p_(coupling.point);
  }
  stencil_->halo().clear(p_);
  return p_q;
}

MatrixDirection::MatrixDirection(Mat matrix, Vec model, const Triple &extent, bool transposed)
    : matrix_(matrix), extent_(extent), transposed_(transposed), p_(model), q_(model)
{
}

Product MatrixDirection::advance(Real alpha, Real beta, View z, Fusion *fusion, Real *x) const
{
  const ScopedEvent event(Event::CgDirection);
  Product result{dense_view(q_.data(), extent_)};
  for_each_line(extent_,
                [&](const Triple &line) { result.z_z += update_line(*this, line, alpha, beta, z, fusion, x); });
  GS_CALL((transposed_ ? MatMultTranspose : MatMult)(matrix_, p_.vec(), q_.vec()));
  result.p_q += local_dot(extent_, values(), result.q);
  log_flops(8 * static_cast<double>(volume(extent_)));
  return result;
}

} // namespace gridsweep::gridcg
