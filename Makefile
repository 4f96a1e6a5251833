PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
PARALLEL ?= --numprocesses 2 --dist loadfile
# The tests start hundreds of processes, each of which would compile the source anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-postgres bench lint browser constraints

demo: $(INSTALLED)
	$(BIN)/indexsite demo $(ARGS)

test: $(INSTALLED) browser
	$(BIN)/pytest $(PARALLEL) $(ARGS)

# What uses a database or a broker, again on throw-away instances of PostgreSQL and Redis.
test-postgres: $(INSTALLED) browser
	.ci/with-postgres $(BIN)/pytest $(PARALLEL) -m database $(ARGS)

bench: $(INSTALLED)
	$(BIN)/python -m tests.benchmarks $(ARGS)

lint: $(INSTALLED)
	$(BIN)/ruff format --check .
	$(BIN)/ruff check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/indexsite makemigrations --check --dry-run

$(INSTALLED): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit("Python 3.11 or later is needed: set PYTHON." if sys.version_info < (3, 11) else 0)'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable '.[dev,postgres]'
	touch $@

# The browser tests are never skipped: they use Chromium from PATH, else Debian's if we may install it, else Playwright's.
browser: $(INSTALLED)
	@command -v chromium >/dev/null || command -v chromium-browser >/dev/null || command -v google-chrome >/dev/null \
	|| { [ "$$(id -u)" = 0 ] && command -v apt-get >/dev/null && apt-get update -qq \
	     && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq chromium; } \
	|| $(BIN)/playwright install chromium \
	|| { echo "The browser tests need Chromium. Install it, then run this again." >&2; exit 1; }

# Needs uv. It keeps the present pins where it can; ARGS=--upgrade moves them.
constraints:
	uv pip compile --quiet --universal --python-version 3.11 --all-extras --no-annotate \
		--custom-compile-command 'make constraints' --output-file constraints.txt pyproject.toml $(ARGS)
