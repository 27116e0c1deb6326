import logging

import pytest

import mwfs


@pytest.fixture
def notices():
    """The list of notices so far. The command line stops them from reaching `caplog`."""
    messages, handler = [], logging.Handler()
    handler.emit = lambda record: messages.append(record.getMessage())
    logging.getLogger("mwfs").addHandler(handler)
    yield messages
    logging.getLogger("mwfs").removeHandler(handler)


@pytest.fixture
def read(tmp_path, monkeypatch):
    """Read an instance from the contents of its files."""
    monkeypatch.chdir(tmp_path)

    def save(name, content):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return name

    def run(links, nodes=None, name="links.csv", **options):
        return mwfs.read_instance(save(name, links), nodes and save("nodes.csv", nodes), **options)

    return run


@pytest.fixture
def refusal(read):
    """The message with which these files are refused."""

    def run(*contents, **options):
        with pytest.raises(mwfs.InputError) as caught:
            read(*contents, **options)
        return str(caught.value)

    return run
