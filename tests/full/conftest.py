import shutil

import pytest

from tests.support import build_config


@pytest.fixture(scope="session")
def holdem5000(tmp_path_factory):
    folder = tmp_path_factory.mktemp("holdem5000")
    build_config("holdem-5000", folder)
    yield folder
    shutil.rmtree(folder)
