from tests.support.smtp import smtp  # noqa: F401
