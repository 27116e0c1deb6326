"""The manual's notebook, in a real Jupyter kernel."""

import nbformat
from nbclient import NotebookClient

from tests.conftest import ROOT

AFTERWARDS = """
assert worst.refuted and set(results["verdict"]) == {"holds"}
get_ipython().run_cell(In[1].replace("instance.demands /", "1 /"))
again = experiments.run_study(keys, algorithms=[by_density, "general_ordering"], output="study")
assert list(again[~again["seconds"].isin(results["seconds"])]["algorithm"]) == ["by_density"] * 6
from experiments.plugins.memory_hash import syntax_of
assert syntax_of(by_density.function.__code__, {})
"""


def test_the_notebook_runs_and_an_edited_cell_recomputes_only_its_rows(tmp_path):
    notebook = nbformat.read(ROOT / "docs/notebook.ipynb", as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(AFTERWARDS))
    resources = {"metadata": {"path": str(tmp_path)}}
    NotebookClient(notebook, timeout=600, startup_timeout=300, resources=resources).execute()
    nbformat.write(notebook, tmp_path / "executed.ipynb")
    shown = [
        output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", ())
    ]
    texts = [data.get("text/plain", "") for data in shown]
    assert "12 of 12 rows" in texts
    assert any(text.startswith("<WorstCase of by_density") for text in texts)
    assert any("<table" in data.get("text/html", "") for data in shown)
    assert sum("image/png" in data for data in shown) == 2
