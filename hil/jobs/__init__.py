"""Long jobs, spread over this computer's cores or a Dask cluster.

Invariants:

- A unit of work is a pure function of plain data, so it may be done anywhere, and done twice.
- Results come in the order of the units, and every one has been through the same JSON. So it
  makes no difference whether a process, a cluster or a checkpoint supplied it.
- A result is only taken from the very code that asks for it.
"""
