import pytest

import mctsp


@pytest.fixture
def reading(tmp_path):
    """Reads text or bytes as a file, with the options of `read`."""

    def read(content, **options):
        file = tmp_path / "case"
        file.write_bytes(content.encode() if isinstance(content, str) else content)
        return mctsp.read(file, **options)

    return read
