"""The linear relaxation of a flat network. Floating point suggests here, and integers prove.

`linearisation` turns a network into a `model`. A `program` keeps part of that model in HiGHS,
which `highs` wraps, and turns each answer into a certificate: a sum of the `matrix`'s rows, added
exactly. `cuts` adds rows. docs/learning.md has the method.
"""
