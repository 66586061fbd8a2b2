"""Lines and trains in whichever format they come."""

from railmodel.files import ttobench
from railmodel.files.document import load_document
from railmodel.files.text import Source
from railmodel.line import Line
from railmodel.train import Train


def load_line(source: Source) -> Line:
    """Read a line from a file or `example:NAME`."""
    document = load_document(source)
    if ttobench.is_line(document):
        return ttobench.read_line(document)
    return document.parse(Line)


def load_train(source: Source) -> Train:
    """Read a train from a file or `example:NAME`."""
    return load_document(source).parse(Train)
