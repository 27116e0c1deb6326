import shutil
import subprocess
import zipfile

import pytest

from tests.conftest import MWFS

PLUGIN = """
import mwfs
from ranking import heaviest_of

@mwfs.algorithm(bound=lambda mu, channels: 100 * mu)
def heaviest(instance):
    return [heaviest_of(instance)]

@mwfs.algorithm
def fails(instance):
    import getpass, socket
    raise OSError(f"{getpass.getuser()} on {socket.gethostname()} cannot open {__file__}")
"""
HELPER = "def heaviest_of(instance):\n    return int(instance.weights.argmax())\n"


@pytest.fixture(scope="session")
def author(tmp_path_factory):
    """A folder with a study in work/out, its plug-in elsewhere, and its artifact."""
    home = tmp_path_factory.mktemp("secret-lab")
    for name, text in {"code/mine.py": PLUGIN, "code/ranking.py": HELPER, "work/x": ""}.items():
        (home / name).parent.mkdir(exist_ok=True)
        (home / name).write_text(text)
    keys = ["requests=12", "network.density=3", "channels=1,2", "seeds=2", "figures=false"]
    keys += [f"plugins=[{home}/code/mine.py]", "algorithms=[general_ordering,heaviest,fails]"]
    for arguments, code in (
        (["run", "-m", *keys, "output=out"], 1),
        (["pack", "out", "--to", "../first.zip"], 0),
    ):
        done = subprocess.run([MWFS, *arguments], cwd=home / "work", capture_output=True, text=True)
        assert done.returncode == code, done.stderr
    return home


@pytest.fixture
def study(author, tmp_path):
    return shutil.copytree(author / "work/out", tmp_path / "out")


@pytest.fixture
def artifact(author, tmp_path):
    with zipfile.ZipFile(author / "first.zip") as archive:
        archive.extractall(tmp_path)
    return tmp_path / "artifact"
