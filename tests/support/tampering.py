"""Edits of one number in an instance or a solution, as JSON."""

from fractions import Fraction


def weight(solution):
    solution["weight"] /= 2


def time(solution):
    each = solution["schedule"][0]
    each["end"] = str((Fraction(each["start"]) + Fraction(each["end"])) / 2)


def channel(solution):
    for each in solution["schedule"]:
        each["channel"] = 0


def bound(solution):
    solution.update(upper_bound=solution["upper_bound"] + 1, status="feasible")


def demand(instance):
    for each in instance["requests"]:
        each["demand"] = str(Fraction(each["demand"]) / 2)


def position(instance):
    for each in instance["nodes"]:
        each.update(x=each["x"] / 100, y=each["y"] / 100)


def cell(path, column, line=1):
    """Double a number of a CSV file, and return the first cell of its line."""
    lines = [each.split(",") for each in path.read_bytes().decode().split("\r\n")]
    at = lines[0].index(column)
    lines[line][at] = str(2 * float(lines[line][at]))
    path.write_bytes("\r\n".join(map(",".join, lines)).encode())
    return lines[line][0]
