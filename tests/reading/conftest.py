import io
import zipfile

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


@pytest.fixture
def claiming_size():
    """Rewrites a zip archive so that its directory gives this size for its first member."""

    def rewritten(content, size):
        with (
            zipfile.ZipFile(io.BytesIO(content)) as original,
            zipfile.ZipFile(result := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive,
        ):
            for name in original.namelist():
                archive.writestr(name, original.read(name))
            archive.infolist()[0].file_size = size
        return result.getvalue()

    return rewritten
