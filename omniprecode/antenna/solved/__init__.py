"""Arrays whose ports each have a pattern of their own.

- `placement`: which port stands where, with doubts where the fields disagree
- `centres`: each port's phase centre, from its field alone
- `splines`: the fields between the samples of their grid
- `radiation`: the power radiated over the whole sphere
- `response`: the `Response` that the rest of the package sees
"""
