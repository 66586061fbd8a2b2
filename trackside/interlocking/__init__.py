"""The interlocking of one terminal or loop, and the controller of one set of points."""
