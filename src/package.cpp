// Adds the methods to PETSc's registries.
#include "ksp/cgmn/cgmn.h"
#include "ksp/gridcg/gridcg.h"
#include "pc/ainv/ainv.h"
#include "pc/dric/dric.h"
#include "pc/inv/inv.h"
#include "pc/linejacobi.h"
#include "pc/lsp/lsp.h"
#include "pc/mcilu/mcilu.h"
#include "pc/sadi/sadi.h"
#include "pc/waveilu/waveilu.h"
#include "petsc/ksp_adapter.h"
#include "petsc/log.h"
#include "petsc/pc_adapter.h"

namespace gridsweep {
namespace {

bool initialized = false;

PetscErrorCode finalize_package()
{
  initialized = false;
  return PETSC_SUCCESS;
}

void initialize_package()
{
  if (initialized) return;
  GS_CALL(KSPInitializePackage());
  GS_CALL(PCInitializePackage());
  register_events();
  PCAdapter<Sadi>::register_type();
  PCAdapter<LineJacobi>::register_type();
  PCAdapter<Dric>::register_type();
  PCAdapter<WaveIlu>::register_type();
  PCAdapter<McIlu>::register_type();
  PCAdapter<Inv>::register_type();
  PCAdapter<Ainv>::register_type();
  PCAdapter<Lsp>::register_type();
  KSPAdapter<Cgmn>::register_type();
  KSPAdapter<Cgmn>::register_type(KSPCGMNC);
  KSPAdapter<GridCg>::register_type();
  GS_CALL(PetscRegisterFinalize(finalize_package));
  initialized = true;
}

} // namespace
} // namespace gridsweep

PetscErrorCode GridsweepInitializePackage()
{
  return gridsweep::guard([] {
    PetscBool running = PETSC_FALSE;
    GS_CALL(PetscInitialized(&running));
    GS_REQUIRE(running, PETSC_COMM_SELF, PETSC_ERR_ORDER, "Call PetscInitialize() before GridsweepInitializePackage()");
    gridsweep::initialize_package();
  });
}

/// What -dll_append calls, before PetscInitialize() has returned. PETSc derives the name from the library's file name.
GRIDSWEEP_EXTERN PetscErrorCode PetscDLLibraryRegister_gridsweep()
{
  return gridsweep::guard(gridsweep::initialize_package);
}
