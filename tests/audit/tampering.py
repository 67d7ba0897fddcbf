"""Changing a test's own store behind the engine's back, as its administrator could."""

import sqlite3
from contextlib import contextmanager
from hashlib import sha256

TABLES = ("records", "contents", "subjects", "duties")
COLUMNS = [
    *("id", "previous", "type", "rulebook", "subject", "at", "due", "kind", "rule", "periods"),
    *("parties", "key", "digests", "body", "hash"),
]


def rehashed(record):
    lines = "\n".join(str(record[column]) for column in COLUMNS[:-1])
    return {**record, "hash": sha256(lines.encode()).hexdigest()}


def rechained(records):
    """Numbered from 1, with every link and hash worked out anew."""
    chain = []
    for number, record in enumerate(records, 1):
        previous = chain[-1]["hash"] if chain else "0" * 64
        chain.append(rehashed({**record, "id": number, "previous": previous}))
    return chain


class Administrator:
    def __init__(self, location):
        self.is_sqlite = "://" not in str(location)
        if self.is_sqlite:
            self.connection = sqlite3.connect(location, isolation_level=None)
            self.connection.execute("PRAGMA synchronous = OFF")
        else:
            import psycopg

            self.connection = psycopg.connect(location, autocommit=True)

    def close(self):
        self.connection.close()

    def run(self, statement, *values):
        marked = statement if self.is_sqlite else statement.replace("?", "%s")
        return self.connection.execute(marked, values)

    @contextmanager
    def unguarded(self):
        """The triggers are put back, so that their loss is not what gives a change away."""
        self.run("BEGIN")
        if self.is_sqlite:
            found = self.run("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'")
            triggers = found.fetchall()
            for name, _ in triggers:
                self.run(f"DROP TRIGGER {name}")
        else:
            triggers = []
            self.run("SET LOCAL session_replication_role = replica")
        yield
        for _, definition in triggers:
            self.run(definition)
        self.run("COMMIT")

    def change(self, statement, *values):
        with self.unguarded():
            assert self.run(statement, *values).rowcount > 0

    def read(self):
        tables = {}
        for table in TABLES:
            rows = self.run(f"SELECT * FROM {table} ORDER BY 1, 2")
            names = [column[0] for column in rows.description]
            tables[table] = [dict(zip(names, row, strict=True)) for row in rows]
        for duty in tables["duties"]:
            duty["assumed"] = bool(duty["assumed"])
        return tables

    def write(self, tables):
        with self.unguarded():
            for table, rows in tables.items():
                self.run(f"DELETE FROM {table}")
                if rows:
                    marks = ", ".join(["?" if self.is_sqlite else "%s"] * len(rows[0]))
                    self.connection.cursor().executemany(
                        f"INSERT INTO {table} VALUES ({marks})", [[*row.values()] for row in rows]
                    )
