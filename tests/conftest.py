import shutil

import pytest

from abstraction_cli.kernels import cpu
from abstraction_cli.runtime.blocks import Runner
from tests.playing.support import solved_builds
from tests.support import build_config


@pytest.fixture
def runner():
    with Runner(2) as runner:
        yield runner


@pytest.fixture(params=cpu.PATHS)
def vector_path(request):
    if request.param not in cpu.supported_paths():
        pytest.skip(f"this CPU has no {request.param}")
    cpu.choose_path(request.param)
    yield request.param
    cpu.choose_path(cpu.supported_paths()[-1])


@pytest.fixture(scope="session")
def holdem20(tmp_path_factory):
    """The shipped holdem-20 build. Tests only read it."""
    folder = tmp_path_factory.mktemp("holdem20")
    build_config("holdem-20", folder)
    return folder


@pytest.fixture
def holdem20_copy(holdem20, tmp_path):
    return shutil.copytree(holdem20, tmp_path / "copy")


@pytest.fixture(scope="session")
def solved_folders(tmp_path_factory):
    """The folders of a few small builds with stored solves, by name. Tests only read them."""
    return solved_builds(tmp_path_factory.mktemp("solved"))
