"""Writes random programs that are well typed, that terminate, and whose output OCaml defines.

Code is made for a wanted type, from the operations in scope that give it. Every choice is a draw from Hypothesis, with
the simplest alternative first, so that Hypothesis can shrink a program by shrinking its choices.
"""
