import itertools

import pytest


@pytest.fixture
def file(tmp_path):
    """Writes text or bytes to a new file, whose name gives no format away."""
    numbers = itertools.count(1)

    def write(content, encoding="utf-8"):
        path = tmp_path / f"file{next(numbers)}"
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write
