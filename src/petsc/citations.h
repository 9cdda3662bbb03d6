#pragma once

namespace gridsweep {

enum class Paper { None, Holter, Notay, DoiHoshi, Gordon, Meurant };

/// Adds a paper to what -citations prints, once.
void cite(Paper paper);
/// For a PETSc that is initialized anew.
void forget_citations();

} // namespace gridsweep
