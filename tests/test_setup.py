"""What setup.py asks of setuptools. Nothing is compiled here: tests/full/test_install.py installs for real."""

import runpy
import sys
from types import SimpleNamespace

import pytest
import setuptools

from tests.support import ROOT


@pytest.fixture
def asked(monkeypatch):
    found = {}
    monkeypatch.chdir(ROOT)
    monkeypatch.setattr("os.cpu_count", lambda: 3)
    monkeypatch.setattr(setuptools, "setup", found.update)
    monkeypatch.setitem(sys.modules, "Cython.Build", SimpleNamespace(cythonize=lambda extensions, **_: extensions))
    runpy.run_path("setup.py")
    return found


def test_an_install_in_place_compiles_on_every_core(asked):
    distribution = setuptools.Distribution(asked)
    command = distribution.get_command_obj("build_ext")
    command.ensure_finalized()
    assert distribution.reinitialize_command(command).parallel == 3  # pip's --editable resets the command in this way


def test_every_folder_of_the_source_is_installed(asked):
    folders = {
        path.parent.relative_to(ROOT) for path in (ROOT / "abstraction_cli").rglob("*.py*") if path.suffix != ".pyc"
    }
    assert len(folders) > 10 and {".".join(folder.parts) for folder in folders} <= set(asked["packages"])
