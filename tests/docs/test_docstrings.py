import doctest
from importlib import import_module

import pytest

import qrcflow


@pytest.mark.parametrize("name", [name for name in qrcflow.__all__ if name != "QrcflowError"])
def test_each_public_name_has_its_parameters_and_an_example_that_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    public = getattr(qrcflow, name)
    assert "Parameters\n" in public.__doc__ or name == "Comparison", "Only compare makes one"
    names = vars(import_module(public.__module__))
    tests = doctest.DocTestFinder().find(public, globs=dict(names))
    results = [doctest.DocTestRunner().run(test) for test in tests]
    assert sum(result.attempted for result in results) and not any(r.failed for r in results)
