from functools import cache

import pytest

from support.samples import Run, command


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    @cache
    def run(name):
        folder = tmp_path_factory.mktemp(name)
        command("demo", name, "-o", folder)
        return Run(folder)

    return run
