"""The wheel holds all that the checkout does."""

import zipfile

from hatchling.builders.wheel import WheelBuilder

from tests.support import ROOT


def test_the_wheel_holds_every_source_file_and_example(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    sources = {
        file.relative_to(ROOT / top).as_posix()
        for top in ("core", "plugins")
        for file in (ROOT / top).rglob("*")
        if file.is_file() and "__pycache__" not in file.parts
    }
    assert {"ramopt/py.typed", "ramopt_plugins/py.typed"} <= sources <= set(zipfile.ZipFile(wheel).namelist())
