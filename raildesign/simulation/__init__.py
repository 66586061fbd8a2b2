"""One train on one line: the part of the plant that a prediction and the bench share."""
