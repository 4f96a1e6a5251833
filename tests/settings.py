"""The site's own settings, on a throw-away home. TEST_DATABASE_URL runs the tests on PostgreSQL."""

import atexit
import os
import shutil
import tempfile
from pathlib import Path

from indexsite.home import Home, Mark

_home = Home(Path(tempfile.mkdtemp(prefix="indexsite-tests-")))
_home.set_up(Mark("site"))
atexit.register(shutil.rmtree, _home.path, ignore_errors=True)
# A developer's shell may hold the settings of a real site.
for _name in [name for name in os.environ if name.startswith(("INDEXSITE_", "EMAIL_"))]:
    del os.environ[_name]
os.environ.update(INDEXSITE_HOME=str(_home.path), DATABASE_URL=os.environ.get("TEST_DATABASE_URL", ""), REDIS_URL="")

from indexsite.settings import *  # noqa: E402, F403
from indexsite.settings import DATABASES  # noqa: E402

if not os.environ["DATABASE_URL"]:
    # A file, so that threads wait for each other as they do on a site.
    DATABASES["default"]["TEST"] = {"NAME": str(_home.path / "test.sqlite3")}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
