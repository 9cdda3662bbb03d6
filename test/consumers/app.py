"""A small application that knows only PETSc."""

import sys

import petsc4py

petsc4py.init(sys.argv)
from petsc4py import PETSc  # noqa: E402

n = 20
matrix = PETSc.Mat().createAIJ(n, nnz=3)
for i in range(n):
    for j in range(max(i - 1, 0), min(i + 2, n)):
        matrix[i, j] = 2 if i == j else -1
matrix.assemble()
x, b = matrix.createVecs()
b.set(1)
solver = PETSc.KSP().create()
solver.setOperators(matrix)
solver.setFromOptions()
solver.solve(b, x)
for handle in [solver, x, b, matrix]:
    handle.destroy()
