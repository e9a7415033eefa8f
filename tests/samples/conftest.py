from functools import cache

import pytest

from support.commands import succeeds
from support.samples import Run


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    @cache
    def run(name):
        folder = tmp_path_factory.mktemp(name)
        succeeds("demo", name, "-o", folder)
        return Run(folder)

    return run
