import pytest

from fjsp_pipeline_tests.ingest.folder import Folder


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path / "line")
