"""Records every run, with its inputs, samples, events, frames and verdict, and reads it back.

Invariants:

- The bench never touches the disk. A process of its own writes, fed through a bounded queue.
- A store that fails never fails a run. What was lost is counted, and said.
- Each run has a folder and a database to itself, so runs never wait for one another.
"""
