/* Linked into app.c, this makes PETSc seem to be of the build that OTHER_PETSC names. */
#include <petscsys.h>

#include <stdlib.h>
#include <string.h>

static int pretends(const char *difference) { return strcmp(getenv("OTHER_PETSC"), difference) == 0; }

PetscErrorCode PetscGetVersion(char version[], size_t length)
{
  const int minor = PETSC_VERSION_MINOR + pretends("version");
  return PetscSNPrintf(version, length, "Petsc Release Version %d.%d.0", PETSC_VERSION_MAJOR, minor);
}

PetscErrorCode PetscDataTypeFromString(const char *name, PetscDataType *type, PetscBool *found)
{
  *type = pretends("scalars") ? PETSC_COMPLEX : PETSC_SCALAR;
  *found = name ? PETSC_TRUE : PETSC_FALSE;
  return (PetscErrorCode)0;
}
