"""Real processes and servers for the tests. Everything listens on loopback, and ends with its test."""

import os
import shlex
import shutil
import socket
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from uuid import uuid4

import pytest

ROOT = Path(__file__).parent.parent
IS_ROOT = hasattr(os, "geteuid") and os.geteuid() == 0
PASSWORD = "s3cret-w0rd"


def require(available, what):
    if not available:
        stop = pytest.fail if os.environ.get("INDEXLEDGER_TEST_ALL") else pytest.skip
        stop(f"this test needs {what}")


def command_line(operator, line):
    program = [sys.executable, "-c", "from commands.cli.main import main; main()"]
    return [*program, "--ledger", operator.ledger, "--actor", operator.actor, *shlex.split(line)]


def start(words, **options):
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(words, env=environment, **pipes | options)


def finish(process):
    out, err = process.communicate(timeout=180)
    return process.returncode, out, err


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Server:
    def __init__(self, port):
        self.port = port

    def url(self, database, user="owner"):
        return f"postgresql://{user}:{PASSWORD}@127.0.0.1:{self.port}/{database}"

    def new_database(self, options=""):
        name = f"test_{uuid4().hex}"
        execute(self.url("postgres"), f"CREATE DATABASE {name} {options}")
        return self.url(name)


def execute(location, *statements):
    """Runs SQL behind the product's back, on either store. Returns the last statement's rows."""
    if "://" in location:
        import psycopg

        connection = psycopg.connect(location, autocommit=True)
    else:
        import sqlite3

        connection = sqlite3.connect(location, isolation_level=None)
    try:
        for statement in statements:
            cursor = connection.execute(statement)
        return cursor.fetchall() if cursor.description else []
    finally:
        connection.close()


@contextmanager
def postgres_server():
    found = shutil.which("initdb") or max(map(str, Path("/usr/lib/postgresql").glob("*/bin/initdb")), default=None)
    require(found and find_spec("psycopg"), 'a PostgreSQL server and the extra "postgres"')
    programs, port = Path(found).resolve().parent, free_port()
    # PostgreSQL refuses to run as root.
    as_user = {"user": "postgres"} if IS_ROOT else {}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "password").write_text(PASSWORD)
        if IS_ROOT:
            shutil.chown(folder, "postgres")

        def run(program, *words):
            subprocess.run(
                [programs / program, "-D", "data", *words], cwd=folder, check=True, capture_output=True, **as_user
            )

        run("initdb", "-U", "owner", "-A", "scram-sha-256", "--pwfile", "password", "--no-sync", "-E", "UTF8")
        run("pg_ctl", "start", "-w", "-l", "log", "-o", f"-p {port} -h 127.0.0.1 -k '' -c fsync=off")
        try:
            yield Server(port)
        finally:
            run("pg_ctl", "stop", "-m", "immediate")
