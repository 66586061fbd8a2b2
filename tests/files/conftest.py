import pytest

from railmodel.errors import InputError
from railmodel.files import ReadOptions, load_line, reading


@pytest.fixture
def saved(tmp_path):
    """Saves text or bytes under a name that says nothing of its format."""

    def save(content, encoding="utf-8", name="input"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save


@pytest.fixture
def read(saved):
    """Loads content as a line, or with `load`, under the given `ReadOptions`."""

    def run(content, load=load_line, **options):
        with reading(ReadOptions(**options)):
            return load(saved(content))

    return run


@pytest.fixture
def refusal(read):
    """The problems with some content, each as "place: cause"."""

    def run(content, load=load_line, **options):
        with pytest.raises(InputError) as caught:
            read(content, load, **options)
        assert all(problem.file.endswith("input") for problem in caught.value.problems)
        return [f"{problem.place}: {problem.cause}" for problem in caught.value.problems]

    return run
