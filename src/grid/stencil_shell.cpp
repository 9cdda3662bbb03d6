#include "grid/stencil_shell.h"

#include "petsc/log.h"

namespace gridsweep {

StencilShell::StencilShell(const Grid &grid) : input_(Layout(grid))
{
  const auto rows = static_cast<PetscInt>(volume(grid.box.extent));
  GS_CALL(MatCreateShell(grid.comm, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, this, matrix_.out()));
  for (const MatOperation operation : {MATOP_MULT, MATOP_MULT_TRANSPOSE})
    GS_CALL(MatShellSetOperation(matrix_, operation, reinterpret_cast<void (*)()>(multiply_vec)));
}

const Stencil &StencilShell::set_values(Stencil stencil)
{
  operator_.terms = stencil_.emplace(std::move(stencil)).all_terms();
  return *stencil_;
}

PetscErrorCode StencilShell::multiply_vec(Mat shell, Vec x, Vec y)
{
  return guard([&] {
    StencilShell *self = nullptr;
    GS_CALL(MatShellGetContext(shell, &self));
    const Triple &extent = self->stencil_->extent();
    copy(extent, dense_view(ReadArray(x).data(), extent), self->input_);
    self->stencil_->halo().exchange(self->input_);
    multiply(extent, self->operator_, self->input_, {}, dense_view(WriteArray(y).data(), extent));
    log_flops(2 * static_cast<double>(volume(extent) * static_cast<Index>(self->operator_.terms.size())));
  });
}

} // namespace gridsweep
