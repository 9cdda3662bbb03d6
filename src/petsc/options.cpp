#include "petsc/options.h"

namespace gridsweep {
namespace {

// More than any option takes, so that validation sees a list that is too long.
constexpr PetscInt list_capacity = 16;

template <class T, class Read>
void read_list(std::vector<T> &values, Read read)
{
  std::vector<T> list = values;
  list.resize(list_capacity);
  PetscInt count = list_capacity;
  PetscBool set = PETSC_FALSE;
  GS_CALL(read(list.data(), &count, &set));
  if (set) values.assign(list.begin(), list.begin() + count);
}

} // namespace

std::optional<PetscReal> Options::given(const char *name, const char *help, const char *manual, PetscReal current)
{
  PetscBool set = PETSC_FALSE;
  GS_CALL(PetscOptionsReal(name, help, manual, current, &current, &set));
  return set ? std::optional(current) : std::nullopt;
}

std::optional<PetscInt> Options::given(const char *name, const char *help, const char *manual, PetscInt current)
{
  PetscBool set = PETSC_FALSE;
  GS_CALL(PetscOptionsInt(name, help, manual, current, &current, &set));
  return set ? std::optional(current) : std::nullopt;
}

std::optional<bool> Options::given(const char *name, const char *help, const char *manual, bool current)
{
  PetscBool set = PETSC_FALSE;
  PetscBool value = current ? PETSC_TRUE : PETSC_FALSE;
  GS_CALL(PetscOptionsBool(name, help, manual, value, &value, &set));
  return set ? std::optional(value == PETSC_TRUE) : std::nullopt;
}

std::optional<PetscInt> Options::choice(const char *name, const char *help, const char *manual,
                                        const char *const *names, PetscInt count, PetscInt current)
{
  PetscBool set = PETSC_FALSE;
  GS_CALL(PetscOptionsEList(name, help, manual, names, count, names[current], &current, &set));
  return set ? std::optional(current) : std::nullopt;
}

void Options::read(const char *name, const char *help, const char *manual, std::vector<PetscReal> &values)
{
  read_list(values, [&](PetscReal *list, PetscInt *count, PetscBool *set) {
    return PetscOptionsRealArray(name, help, manual, list, count, set);
  });
}

void Options::read(const char *name, const char *help, const char *manual, std::vector<PetscInt> &values)
{
  read_list(values, [&](PetscInt *list, PetscInt *count, PetscBool *set) {
    return PetscOptionsIntArray(name, help, manual, list, count, set);
  });
}

PetscErrorCode read_section(OptionItems PetscOptionsObject, MPI_Comm comm, const char *title,
                            const std::function<void(Options &)> &read)
{
  PetscFunctionBegin;
  PetscOptionsHeadBegin(PetscOptionsObject, title);
  Options options(PetscOptionsObject, comm);
  const PetscErrorCode code = guard([&] { read(options); });
  // After an error the caller never reaches its PetscOptionsEnd(), and would leak.
  if (code != PETSC_SUCCESS) PetscCall(PetscOptionsEnd_Private(PetscOptionsObject));
  PetscCall(code);
  PetscOptionsHeadEnd();
  PetscFunctionReturn(PETSC_SUCCESS);
}

} // namespace gridsweep
