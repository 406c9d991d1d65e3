from tests.reports.conftest import dataset  # noqa: F401
