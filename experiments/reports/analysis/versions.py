"""An algorithm that has results from several versions of its code counts as several algorithms.

Each is named NAME@CODE before anything is grouped, so that no table or figure can pool them.
"""

from collections.abc import Mapping, Sequence

import pandas as pd

Versions = Mapping[str, Sequence[str]]  # by algorithm its codes, if several: the first run first
_NAMING = {"algorithm": "code", "first": "first_code", "second": "second_code"}


def codes_of(results: pd.DataFrame) -> pd.Series:
    """Files written by earlier releases lack the column."""
    codes = results["code"] if "code" in results else pd.Series(None, results.index, object)
    return codes.astype("string").fillna("unknown").astype(str)


def history_of(results: pd.DataFrame) -> list[tuple[str, str]]:
    """Each algorithm and code of the whole study, even if these are only some of its rows."""
    listed = map(tuple, results.attrs.get("versions", ()))
    return list(dict.fromkeys([*listed, *_present(results)]))


def _present(results: pd.DataFrame) -> list[tuple[str, str]]:
    firsts = results.filter(["algorithm", "code"]).drop_duplicates()
    return list(zip(firsts["algorithm"].astype(str), codes_of(firsts), strict=True))


def several_versions(results: pd.DataFrame) -> Versions:
    present = set(_present(results))
    if len(present) == len(dict(present)):
        return {}
    codes: dict[str, list[str]] = {}
    for name, code in filter(present.__contains__, history_of(results)):
        codes.setdefault(name, []).append(code)
    return {name: found for name, found in codes.items() if len(found) > 1}


def versioned(results: pd.DataFrame, versions: Versions | None = None) -> pd.Series:
    """The name of each row's algorithm. Without `versions`, every one has its code."""
    names = results["algorithm"].astype(str)
    if versions is not None and not versions:
        return names
    with_codes = names + "@" + codes_of(results)
    return with_codes if versions is None else with_codes.where(names.isin(list(versions)), names)


def with_code_columns(table: pd.DataFrame, versions: Versions) -> pd.DataFrame:
    """For programs, an algorithm's name and its code are two columns again."""
    parts = {f"{name}@{code}": (name, code) for name in versions for code in versions[name]}
    for column in [column for column in _NAMING if column in table and parts]:
        split = [parts.get(name, (name, None)) for name in table[column]]
        table = table.assign(**{column: [name for name, _ in split]})
        if _NAMING[column] not in table:
            place = list(table).index(column) + 1
            table.insert(place, _NAMING[column], [code for _, code in split])
    return table
