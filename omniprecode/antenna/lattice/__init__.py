"""The fast sums of a regular lattice of identical ports.

- `response`: the `Response` that the rest of the package sees, which calls these
- `fields`: fields and gains in any directions, by `sums`, or on a symmetric grid by `mirrored`
- `samples`: fields and their adjoint in fixed directions, for a search that sums them many times
- `batches`: the gains of many transmitters at once
- `radiation`: the power radiated over the whole sphere
"""
