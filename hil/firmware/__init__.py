"""What is generated for the C units and for the interface document.

Invariants:

- Layouts, rates and safe values come from the DBC, and are written nowhere else.
- Only data is generated. The C units' logic owes nothing to the Python units'.
- No user's text goes into a C source.
"""
