"""Semidefinite programs, their block-diagonalisation and their solvers."""
