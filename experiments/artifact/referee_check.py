"""Check this artifact in exact fractions, with Python's standard library alone: python check.py

It checks every schedule and weight in solutions/, and computes the optima's intervals and the
ratios of results.csv again. It takes the upper bounds in solutions/ as they are stated.
"""

import csv
import hashlib
import json
import math
import sys
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent
RIM = 1 + Fraction(1, 10**9)  # ranges are closed disks, with this slack
SCOPES = {"all": lambda d: True, "light": lambda d: 2 * d <= 1, "heavy": lambda d: 2 * d > 1}


def require(condition: object, fault: str) -> None:
    if not condition:
        raise ValueError(fault)


def read(path: Path) -> Any:
    return json.loads(path.read_bytes(), parse_float=Fraction)


def interfering_pairs(instance: Any) -> Iterator[tuple[str, str]]:
    """The listed pairs, or those in which one request listens within the range of the other."""
    if instance["interference"] == "explicit":
        yield from instance["conflicts"]
        return
    one_way = instance["interference"] == "unidirectional"
    at = {node["id"]: (node["x"], node["y"]) for node in instance["nodes"]}
    senders: list[Any] = []
    listeners: list[Any] = []
    for request in instance["requests"]:
        radius = request.get("radius", instance.get("radius"))
        radii = radius if isinstance(radius, list) else [radius, radius]
        ends = [at[request["source"]], at[request["target"]]]
        senders += [(*ends[i], radii[i] * RIM, request["id"]) for i in ([0] if one_way else [0, 1])]
        listeners += [(*ends[i], 0, request["id"]) for i in ([1] if one_way else [0, 1])]
    # Over a common denominator the numbers are whole, which is as exact and much quicker.
    unit = math.lcm(*{v.denominator for end in senders + listeners for v in end[:3]})
    senders, listeners = (
        sorted((int(x * unit), int(y * unit), int(r * unit), a) for x, y, r, a in ends)
        for ends in (senders, listeners)
    )
    xs = [x for x, *_ in listeners]
    for x, y, r, a in senders:
        for u, v, _, b in listeners[bisect_left(xs, x - r) : bisect_right(xs, x + r)]:
            if abs(v - y) <= r and (u - x) ** 2 + (v - y) ** 2 <= r * r:
                yield a, b


def check_schedule(solution: Any, requests: Any, conflicts: Any, channels: int) -> None:
    air_time: dict[str, Fraction] = defaultdict(Fraction)
    free_from: dict[Any, Fraction] = defaultdict(Fraction)  # by node, and by request and channel
    for each in sorted(solution["schedule"], key=lambda each: Fraction(each["start"])):
        a, channel = each["request"], each["channel"]
        start, end = Fraction(each["start"]), Fraction(each["end"])
        require(0 <= start < end <= 1, f"{a} is on air from {start} to {end}")
        require(channel in range(channels), f"{a} uses channel {channel}, which does not exist")
        for node in (requests[a]["source"], requests[a]["target"]):
            require(free_from[node] <= start, f"node {node} is used twice at time {start}")
            free_from[node] = end
        for b in conflicts[a]:
            is_free = (b, channel) not in free_from or free_from[b, channel] <= start
            require(is_free, f"{a} and {b} conflict, and share channel {channel}")
        free_from[a, channel] = end
        air_time[a] += end - start
    require(sorted(air_time) == sorted(solution["selected"]), "it schedules another selection")
    for a, time in air_time.items():
        require(time == requests[a]["demand"], f"{a} is on air for {time}, which is not its demand")


def weight_of(chosen: Any, requests: Any, scope: str) -> Fraction:
    weights = (requests[a]["weight"] for a in chosen if SCOPES[scope](requests[a]["demand"]))
    return sum(weights, Fraction(0))


def faults_of(digest: str, rows: list[dict[str, str]]) -> Iterator[str]:
    instance, conflicts = read(HERE / "instances" / f"{digest}.json"), defaultdict(set)
    requests = {r["id"]: r | {"demand": Fraction(r["demand"])} for r in instance["requests"]}
    for a, b in interfering_pairs(instance):
        conflicts[a].add(b)
        conflicts[b].add(a)
    lower = dict.fromkeys(SCOPES, Fraction(0))
    upper = {scope: weight_of(requests, requests, scope) for scope in SCOPES}
    weights = {}
    for file in sorted((HERE / "solutions" / digest).glob("*.json")):
        try:
            solution = read(file)
            check_schedule(solution, requests, conflicts, instance["channels"])
            own = {scope: weight_of(solution["selected"], requests, scope) for scope in SCOPES}
            scope, bound = solution["scope"], solution["upper_bound"]
            require(own[scope] == own["all"], f"it selects a request that is not {scope}")
            require(float(own[scope]) == float(solution["weight"]), "its weight is not as stated")
        except (ValueError, LookupError, TypeError) as fault:
            yield f"{file.stem}: solutions/{digest}/{file.name}: {fault}"
            continue
        weights[file.stem] = own[scope]
        lower = {each: max(lower[each], own[each]) for each in SCOPES}
        if bound is not None:  # a float, which equals the weight only if it is the exact weight
            is_met = bound == solution["weight"]
            upper[scope] = min(upper[scope], own[scope] if is_met else Fraction(float(bound)))
    overall = min(upper["all"], upper["light"] + upper["heavy"])
    for row in rows:
        low, high = lower[row["scope"]], min(upper[row["scope"]], overall)
        right: dict[str, Any] = {"opt_lower": low, "opt_upper": high, "weight": None}
        right |= {"ratio_lower": None, "ratio_upper": None}
        if low > high:
            yield f"{row['row']}: a schedule weighs more than the stated upper bound"
        if row["status"] == "ok" and row["row"] not in weights:
            yield f"{row['row']}: it has no valid schedule"
            continue
        if row["status"] == "ok":
            weight = right["weight"] = weights[row["row"]]
            for name, end in (("ratio_lower", low), ("ratio_upper", high)) if high else ():
                right[name] = end / weight if weight else math.inf
        for name, value in right.items():
            if row[name] != (text := "" if value is None else repr(float(value))):
                yield f"{row['row']}: results.csv has {name} = {row[name]!r}, but it is {text!r}"
        if row["proven"] != str(low == high):
            yield f"{row['row']}: results.csv has proven = {row['proven']!r}, which is wrong"


def main() -> int:
    csv.field_size_limit(2**31 - 1)
    by_instance, faults = defaultdict(list), []
    with open(HERE / "results.csv", newline="", encoding="utf-8") as table:
        for row in csv.DictReader(table):
            by_instance[row["instance"]].append(row)
    by_instance.pop("", None)  # these rows' instances could not be drawn, and they have no numbers
    named = Counter(row["row"] for rows in by_instance.values() for row in rows)
    faults += [f"{row}: it stands twice in results.csv" for row in named if named[row] > 1]
    for line in (HERE / "SHA256SUMS").read_text(encoding="utf-8").splitlines():
        checksum, file = line[:64], HERE / line[66:]
        if not file.is_file() or hashlib.sha256(file.read_bytes()).hexdigest() != checksum:
            rows = by_instance.get(file.stem) or [{"row": file.stem}]
            faults += [f"{row['row']}: {line[66:]} is not as it was packed" for row in rows]
        if line[66:].startswith("solutions/") and file.stem[0] == "r" and file.stem not in named:
            faults.append(f"{file.stem}: it is missing from results.csv")
    for digest, rows in by_instance.items():
        try:
            faults += faults_of(digest, rows)
        except (OSError, ValueError, LookupError, TypeError, AttributeError) as fault:
            faults += [f"{row['row']}: it cannot be checked: {fault!r}" for row in rows]
    print(*(ascii(fault)[1:-1] for fault in faults), sep="\n", end="\n" * bool(faults))
    print(f"{len(named)} rows on {len(by_instance)} instances: {len(faults)} fault(s).")
    print("Not checked here: the upper bounds, the verdicts, the times and the other tables.")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
