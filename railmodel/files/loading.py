"""Lines and trains in whichever format they come."""

from railmodel.errors import InputError
from railmodel.files import railtoolkit, ttobench, ttobench_train
from railmodel.files.direction import orient
from railmodel.files.document import Document, load_document
from railmodel.files.text import Source
from railmodel.line import Line
from railmodel.train import Train


def load_line(source: Source) -> Line:
    """Read a line from a file or `example:NAME`."""
    document = load_document(source)
    if ttobench.is_line(document):
        return ttobench.read_line(document)
    if railtoolkit.is_line(document):
        return railtoolkit.read_line(document)
    if _is_foreign_train(document):
        raise InputError.at("", "this is a train, but a line is needed here", document.file)
    return document.parse(Line, orient)


def load_train(source: Source) -> Train:
    """Read a train from a file or `example:NAME`."""
    document = load_document(source)
    if ttobench_train.is_train(document):
        return ttobench_train.read_train(document)
    if railtoolkit.is_train(document):
        return railtoolkit.read_train(document)
    if ttobench.is_line(document) or railtoolkit.is_line(document):
        raise InputError.at("", "this is a line, but a train is needed here", document.file)
    return document.parse(Train)


def _is_foreign_train(document: Document) -> bool:
    return ttobench_train.is_train(document) or railtoolkit.is_train(document)
