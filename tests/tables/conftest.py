import pytest

from workflow.tables import BadTable, Column, code, number, read_table

COLUMNS = [Column("node", code), Column("mw", number), Column("price", number, required=False)]


@pytest.fixture
def saved(tmp_path):
    def save(content, name="table.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture
def read(saved):
    """Rows of node, mw and price, as text, from a path or a file's content."""

    def read(source, **options):
        path = saved(source) if isinstance(source, str | bytes) else source
        rows = read_table(path, COLUMNS, **options)
        return [tuple(str(value) for value in row.cells.values()) for row in rows]

    return read


@pytest.fixture
def refusal(read):
    """Every problem with a table, one a line."""

    def refusal(source, **options):
        with pytest.raises(BadTable) as raised:
            read(source, **options)
        return "\n".join(map(str, raised.value.problems))

    return refusal
