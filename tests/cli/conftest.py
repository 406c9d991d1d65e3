from tests.results.conftest import dataset  # noqa: F401
