"""A PostgreSQL database and a Redis server for one test's site, on the second set-up."""

import os
import socket
import subprocess
import time
from urllib.parse import urlsplit
from uuid import uuid4

SERVER_URL = os.environ.get("TEST_DATABASE_URL", "")


def _execute(url, statement, parameters=None):
    import psycopg
    from psycopg.types.string import TextLoader

    with psycopg.connect(url, autocommit=True, options="-c timezone=UTC") as connection:
        for kind in ("date", "timestamptz", "jsonb"):  # as SQLite gives them
            connection.adapters.register_loader(kind, TextLoader)
        cursor = connection.execute(statement, parameters)
        return cursor.fetchall() if cursor.description else []


def _url_of(database):
    return urlsplit(SERVER_URL)._replace(path=f"/{database}").geturl()


class Database:
    def __init__(self):
        self.name = f"test_site_{uuid4().hex}"
        self.url = _url_of(self.name)
        _execute(_url_of("postgres"), f"CREATE DATABASE {self.name}")

    def sql(self, statement, *parameters):
        return _execute(self.url, statement.replace("?", "%s"), parameters or None)

    def drop_connections(self):
        others = "FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()"
        return len(self.sql(f"SELECT pg_terminate_backend(pid) {others}"))

    def drop(self):
        _execute(_url_of("postgres"), f"DROP DATABASE {self.name} WITH (FORCE)")


class Redis:
    """It saves nothing, so a restart loses the queue."""

    def __init__(self, folder):
        self.folder = folder
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.start()

    def start(self):
        command = ["redis-server", "--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]
        self._process = subprocess.Popen(command, cwd=self.folder, stdout=subprocess.DEVNULL)
        while self._process.poll() is None:
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", self.port)) == 0:
                    return
            time.sleep(0.02)
        raise RuntimeError(f"redis-server ended with status {self._process.returncode}")

    def stop(self):
        self._process.kill()
        self._process.wait()
