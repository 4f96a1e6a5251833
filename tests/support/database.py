from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

from django.db import connection

from governance.audit.append_only import protected_tables


def sql(statement, *parameters):
    with connection.cursor() as cursor:
        cursor.execute(statement, parameters or None)


def drop_triggers():
    """What someone with the database's password could do. A test's rollback or flush brings them back."""
    if connection.vendor == "postgresql":
        sql("SET CONSTRAINTS ALL IMMEDIATE")
    for table in protected_tables(connection.alias):
        if connection.vendor == "postgresql":
            sql(f'DROP TRIGGER IF EXISTS append_only ON "{table}"')
        else:
            sql(f'DROP TRIGGER IF EXISTS "{table}_no_update"')
            sql(f'DROP TRIGGER IF EXISTS "{table}_no_delete"')


def at_once(*functions):
    """Run functions at the same moment, each on its own connection. It needs the `transactional_db` fixture."""
    start = Barrier(len(functions))

    def call(function):
        start.wait()
        try:
            return function()
        finally:
            connection.close()

    with ThreadPoolExecutor(len(functions)) as pool:
        return list(pool.map(call, functions))
