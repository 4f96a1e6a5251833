"""Settings come from the home folder and a few environment variables. Importing this module writes nothing."""

import re
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured

from indexsite.home import Home, Mark

_home = Home.locate()
_mark = _home.mark() or Mark("site")

HOME = _home.path
DEMO = _mark.kind == "demo"
DEMO_DATA = _mark.data
CLOCK_FILE: Path | None = HOME / "clock" if DEMO else None


def _service(variable: str) -> str:
    """The address of an outside service. A demo uses none, so nothing simulated can reach a real record."""
    return "" if DEMO else str(environ.Env().str(variable, default=""))


SECRET_KEY = _service("INDEXSITE_SECRET_KEY") or _home.secret_key()
if 0 < len(SECRET_KEY) < 50:
    raise ImproperlyConfigured("INDEXSITE_SECRET_KEY must be like `openssl rand -hex 32` gives: 50 characters or more.")
METRICS_TOKEN = environ.Env().str("INDEXSITE_METRICS_TOKEN", default="")

SITE_URL = (environ.Env().str("INDEXSITE_URL", default="") or "http://127.0.0.1:8000").rstrip("/").lower()
if not re.fullmatch(r"https?://([a-z0-9.-]+|\[[0-9a-f:]+\])(:\d{1,5})?", SITE_URL):
    raise ImproperlyConfigured("INDEXSITE_URL must be like https://indices.example.com, with no path.")
_host = re.sub(r":\d+$", "", urlsplit(SITE_URL).netloc)
ALLOWED_HOSTS = [_host, "127.0.0.1", "localhost"]
CSRF_TRUSTED_ORIGINS = [SITE_URL]
PROXY = environ.Env().str("INDEXSITE_PROXY", default="")
if not re.fullmatch(r"|\*|\d{1,3}(\.\d{1,3}){3}", PROXY):
    raise ImproperlyConfigured("INDEXSITE_PROXY must be like 10.0.0.5, or * if only proxies can reach the port.")
if SITE_URL.startswith("https://"):
    # The web server speaks only HTTP, so there is a proxy in front.
    PROXY = PROXY or "127.0.0.1"
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = ["^(healthz|readyz|metrics)$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

ROOT_URLCONF = "indexsite.urls"
TIME_ZONE = "UTC"
LANGUAGE_CODE = "en-gb"
USE_I18N = False

INSTALLED_APPS = [
    "governance.audit",
    "governance.access",
    "governance.marketdata",
    "governance.catalogue",
    "governance.announcements",
    "governance.publication",
    "governance.intraday",
    "governance.oversight",
    "indexsite",
    "indexsite.tracking",
    "indexsite.accounting",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "django_htmx",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "django.middleware.gzip.GZipMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "indexsite.caching.keep_private",
    "indexsite.nul.refuse_nul",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "governance.access.two_factor.TwoFactorGate",
    "django_htmx.middleware.HtmxMiddleware",
]

# Storage

DATABASES: dict[str, dict[str, Any]] = {
    "default": {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": HOME / "db.sqlite3",
        "OPTIONS": {
            # A transaction that starts as a reader fails at once if it has to wait to write. One that starts as a
            # writer queues.
            "transaction_mode": "IMMEDIATE",
            "timeout": 30,
            # Without recursive triggers, INSERT OR REPLACE would overwrite an append-only row.
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA recursive_triggers=ON",
        },
    }
}
if _database_url := _service("DATABASE_URL"):
    if not _database_url.startswith(("postgres://", "postgresql://")):
        raise ImproperlyConfigured("DATABASE_URL must start with postgresql://. Leave it unset for SQLite.")
    if find_spec("psycopg") is None:
        raise ImproperlyConfigured('DATABASE_URL needs the PostgreSQL driver. Install it with the extra "postgres".')
    DATABASES["default"] = environ.Env.db_url_config(_database_url)
    # So that a server which has vanished is noticed in under a minute.
    _patience = {"connect_timeout": 5, "keepalives_idle": 20, "keepalives_interval": 5, "keepalives_count": 3}
    DATABASES["default"]["OPTIONS"] = _patience | DATABASES["default"].get("OPTIONS", {})
DATABASES["default"] |= {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

REDIS_URL = _service("REDIS_URL")
if REDIS_URL:
    if not REDIS_URL.startswith(("redis://", "rediss://")):
        raise ImproperlyConfigured("REDIS_URL must be like redis://:password@host:6379/0, or start with rediss://.")
    # Sign-in's rate limits count in the cache, which web processes must therefore share.
    CACHES: dict[str, dict[str, Any]] = {
        "default": {"BACKEND": "django.core.cache.backends.redis.RedisCache", "LOCATION": REDIS_URL}
    }
    CACHES["default"]["OPTIONS"] = {"socket_connect_timeout": 2, "socket_timeout": 2}

# Mail

EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
EMAIL_FILE_PATH = HOME / "mail"
EMAIL_TIMEOUT = 10
DEFAULT_FROM_EMAIL = environ.Env().str("EMAIL_FROM", default="") or f"indexsite@{_host}"
if _email_url := _service("EMAIL_URL"):
    _ports = {"smtp": 25, "smtp+tls": 587, "smtp+ssl": 465}
    try:
        _server = urlsplit(_email_url)
        EMAIL_PORT = _server.port or _ports[_server.scheme]
    except (KeyError, ValueError):
        _server = urlsplit("")
    if _server.scheme not in _ports or not _server.hostname:
        raise ImproperlyConfigured(
            "EMAIL_URL must be like smtp+tls://user:password@host:587, or start with smtp+ssl:// or smtp://."
        )
    EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    EMAIL_HOST = _server.hostname
    EMAIL_HOST_USER, EMAIL_HOST_PASSWORD = unquote(_server.username or ""), unquote(_server.password or "")
    EMAIL_USE_TLS, EMAIL_USE_SSL = _server.scheme == "smtp+tls", _server.scheme == "smtp+ssl"

# People

AUTH_USER_MODEL = "access.User"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "inbox"
ACCOUNT_LOGOUT_REDIRECT_URL = "home"
ACCOUNT_ADAPTER = "governance.access.adapter.AccountAdapter"
ACCOUNT_FORMS = {
    "login": "governance.access.forms.SignInForm",
    "reauthenticate": "governance.access.forms.ConfirmPasswordForm",
    "change_password": "governance.access.forms.ChangePasswordForm",
    "reset_password": "governance.access.forms.ForgottenPasswordForm",
    "reset_password_from_key": "governance.access.forms.ResetPasswordForm",
}
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*"]
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_SESSION_REMEMBER = False
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
ACCOUNT_RATE_LIMITS = {"reset_password": "20/m/ip,5/h/key", "request_access": "5/h/ip"}
PASSWORD_RESET_TIMEOUT = 2 * 3600
MFA_ADAPTER = "governance.access.adapter.TwoFactorAdapter"
MFA_SUPPORTED_TYPES = ["totp", "recovery_codes"]
MFA_RECOVERY_CODES_SHOW_ONCE = True
MFA_TOTP_TOLERANCE = 1
# allauth's worry is a stranger who signs up with someone's address, and here nobody signs up.
MFA_ALLOW_UNVERIFIED_EMAIL = True
# Browsers share cookies between ports, and a demo must not sign anyone out of a real site beside it.
SESSION_COOKIE_NAME = f"indexsite-{_mark.kind}"

# Pages

_package = Path(__file__).parent
# A wheel carries templates/ and static/ inside the package, and a checkout beside it.
_assets = _package if (_package / "templates").is_dir() else _package.parent

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_assets / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["indexsite.filters", "indexsite.trail.tags"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "indexsite.context.frame",
            ],
        },
    }
]
FORM_RENDERER = "django.forms.renderers.TemplatesSetting"
CSRF_FAILURE_VIEW = "indexsite.errors.csrf_failure"

_plotly = find_spec("plotly")  # Found, not imported, which is slow.
assert _plotly is not None
STATIC_URL = "/static/"
STATICFILES_DIRS = [_assets / "static", ("plotly", Path(str(_plotly.origin)).parent / "package_data")]
STORAGES = {
    "default": {"BACKEND": "governance.audit.files.DatabaseStorage"},
    "staticfiles": {"BACKEND": "indexsite.static_files.VersionedStorage"},
}
WHITENOISE_USE_FINDERS = True
WHITENOISE_MAX_AGE = 365 * 24 * 3600

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "script-src": ["'self'"],
        # plotly writes inline styles, and saves a chart as a picture through blob: and data: addresses.
        "style-src": ["'self'", "'unsafe-inline'"],
        "img-src": ["'self'", "blob:", "data:"],
        "base-uri": ["'none'"],
        "object-src": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "governance.access.tokens.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    # A public route has to say so.
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "EXCEPTION_HANDLER": "indexsite.errors.api_exception",
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "indexsite.api.conventions.Negotiation",
    "DEFAULT_PAGINATION_CLASS": "indexsite.api.conventions.Pages",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    # By person, or by network address for a visitor.
    "DEFAULT_THROTTLE_CLASSES": ["rest_framework.throttling.UserRateThrottle"],
    "DEFAULT_THROTTLE_RATES": {"user": "3000/minute"},
    "NUM_PROXIES": 0,  # the web server has put the visitor's address into REMOTE_ADDR
}
SPECTACULAR_SETTINGS = {
    "TITLE": "indexsite",
    "VERSION": "1",
    "OAS_VERSION": "3.1.0",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    "TAGS": [{"name": name} for name in ("indices", "levels", "compositions", "evidence", "announcements")],
    "POSTPROCESSING_HOOKS": ["indexsite.api.schema.add_errors", "indexsite.api.schema.add_explanation"],
}

_log_format = environ.Env().str("INDEXSITE_LOG_FORMAT", default="") or "plain"
if _log_format not in ("plain", "json"):
    raise ImproperlyConfigured("INDEXSITE_LOG_FORMAT must be plain or json.")
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {"format": "%(asctime)s %(levelname)s %(processName)s: %(message)s"},
        "json": {"()": "indexsite.logs.JsonFormatter"},
    },
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": _log_format}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
        "governance": {"level": "INFO"},
        # A line for each finished job is for machines, and would flood a terminal.
        "governance.audit.background": {"level": "DEBUG" if _log_format == "json" else "INFO"},
        "indexsite": {"level": "INFO"},
    },
}
