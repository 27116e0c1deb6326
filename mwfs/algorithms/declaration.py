"""`mwfs.algorithm`, which makes an `Algorithm` of a function and checks what is declared of it."""

import inspect
import logging
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TypedDict, Unpack, overload

from mwfs.algorithms.base import Algorithm, Arrangement, Function, with_values
from mwfs.algorithms.parameters import SETTINGS, Keywords, declared
from mwfs.errors import InputError, check_choice
from mwfs.guarantee import Guarantee, Measure, Origin
from mwfs.model.instance import Scope
from mwfs.model.named_orderings import ORDERINGS, ORIENTATIONS
from mwfs.settings import Settings

PathLike = str | os.PathLike[str]

_BUILT_IN_FOLDERS = tuple(Path(__file__).parents[2] / name for name in ("mwfs", "baselines"))
_collected: ContextVar[list[tuple[Algorithm, Path]] | None] = ContextVar("collected", default=None)


class Options(TypedDict, total=False):
    name: str | None
    bound: Callable[..., object] | None
    expected: bool
    mu: str
    scope: str
    ordering: Arrangement
    orientation: Arrangement
    depends: Iterable[PathLike] | PathLike
    guarantees: Iterable[Guarantee]
    reads: Iterable[str] | None


@overload
def algorithm(function: Function, /, **options: Unpack[Options]) -> Algorithm: ...
@overload
def algorithm(**options: Unpack[Options]) -> Callable[[Function], Algorithm]: ...
def algorithm(
    function: Function | None = None,
    /,
    *,
    name: str | None = None,
    bound: Callable[..., object] | None = None,
    expected: bool = False,
    mu: str = "blin",
    scope: str = "all",
    ordering: Arrangement = None,
    orientation: Arrangement = None,
    depends: Iterable[PathLike] | PathLike = (),
    guarantees: Iterable[Guarantee] = (),
    reads: Iterable[str] | None = None,
) -> Algorithm | Callable[[Function], Algorithm]:
    """Make an algorithm of a function. It is mostly used as a decorator.

    Parameters
    ----------
    function : callable
        It takes an `Instance`, and returns the positions of the chosen requests or a `Solution`.
        A generator may yield many of these: the heaviest counts, and the time limit ends it.
        Each keyword whose default is a number, a text, True, False or None is a parameter. An
        argument named `settings` receives the `Settings`, and one named like a setting, such as
        `seed` or `time_limit`, receives that setting.
    name : str, optional
        A name other than the function's.
    bound : callable, optional
        ``bound(mu, channels)`` is the claim to test: optimum / weight is at most this. It may
        name parameters after these two.
    expected : bool
        The bound is claimed for the expected weight over seeds, and not for every run.
    mu : "blin" or "ilin"
        Whether μ is measured on the ordering or on the orientation.
    scope : "all", "light" or "heavy"
        The function is given this class of requests alone, and is compared with its optimum.
    ordering, orientation : callable or str, optional
        What the function is given, and μ is measured on: a built-in name, or a function of the
        whole instance that returns what `Instance.with_ordering` or `Instance.with_orientation`
        takes. It may name parameters and settings after the instance.
    depends : list of paths
        Files or folders whose content the result depends on, relative to the file with this call.
    guarantees : list of Guarantee
        Further claims, as the built-in algorithms state theirs.
    reads : list of str, optional
        The settings that the result depends on. By default, all that the function can see.

    Returns
    -------
    Algorithm
        Calling it schedules a bare selection and checks the result. The global `random` and
        `numpy.random` are seeded with the settings' seed for the call, and restored after it.

    Raises
    ------
    InputError
        If an option is wrong, a dependency is missing or a parameter has no default.

    Examples
    --------
    >>> import mwfs
    >>> @mwfs.algorithm(bound=lambda mu, channels, k: 6 * mu / k)
    ... def top(instance, k=1):
    ...     return (-instance.weights).argsort()[:k]
    >>> instance = mwfs.Instance.from_conflicts([1, 1, 1], [2, 5, 4], [(0, 1)])
    >>> top(instance).weight, top(instance, k=2).weight
    (5.0, 9.0)
    """
    check_choice("scope", scope, Scope)
    check_choice("mu", mu, Measure)
    if name is not None and not (isinstance(name, str) and name.strip() and name.isprintable()):
        raise InputError(f"name must be a line of text, not {name!r}")
    if bound is not None and not callable(bound):
        raise InputError(f"bound must be a function of (mu, channels), not {bound!r}")
    if expected not in (True, False) or (expected and bound is None):
        raise InputError(f"expected must be False, or True together with a bound, not {expected!r}")
    for kind, given, names in (
        ("ordering", ordering, ORDERINGS),
        ("orientation", orientation, ORIENTATIONS),
    ):
        if given is not None and not callable(given):
            check_choice(kind, given, names, "a function of the instance, or one of")
    listed, guarantees = None if reads is None else tuple(reads), tuple(guarantees)
    for setting in listed or ():
        check_choice("reads", setting, SETTINGS, "among the settings")
    caller = calling_file()
    files = dependencies(depends, caller.parent)

    def define(function: Function) -> Algorithm:
        called = _name_of(function, name)
        own = Keywords.of(function, 1, settings_may_follow=True)
        arranging = [Keywords.of(f, 1, False) for f in (ordering, orientation) if callable(f)]
        claims, bounding = guarantees, []
        if bound is not None:
            statement = f"{called}: optimum / weight is at most the bound that it declares"
            if expected:
                statement = statement.replace("/ weight", "/ expected weight")
            stated = statement, bound, Measure(mu), Origin.USER
            claims += (Guarantee(f"{called}_bound", *stated, expected=bool(expected)),)  # type: ignore[arg-type]
            bounding = [Keywords.of(bound, 2, settings_may_follow=False)]
            for setting in bounding[0].reads:
                raise InputError(f"{called}'s bound cannot depend on the setting {setting}")
        if len(claims) > 1 and any(claim.expected for claim in claims):
            raise InputError(f"{called} has an expected claim, which must be its only claim")
        defaults = declared(called, [own, *arranging, *bounding])
        if bound is not None:
            _check_bound_arguments(called, bound, defaults)
        _notice_replaced_defaults(called, [own, *arranging])
        read = set(own.reads if listed is None else (*listed, *own.names))
        read.update(setting for each in arranging for setting in each.reads)
        # A user's ordering may be random in ways that no declaration shows.
        if arranging or "random" in (ordering, orientation) or any(c.expected for c in claims):
            read.add("seed")
        made = Algorithm(
            called,
            function,
            Scope(scope),
            tuple(with_values(claim, defaults) for claim in claims),
            tuple(setting for setting in SETTINGS if setting in read),
            parameters=dict(defaults),
            defaults=defaults,
            depends=files,
            ordering=ordering,
            orientation=orientation,
            is_built_in=_is_built_in(function),
        )
        if (collected := _collected.get()) is not None:
            collected.append((made, caller))
        return made

    return define if function is None else define(function)


@contextmanager
def collecting() -> Iterator[list[tuple[Algorithm, Path]]]:
    """List each algorithm that is made inside this block, with the file that makes it."""
    collected: list[tuple[Algorithm, Path]] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)


def calling_file() -> Path:
    """The file that called into this package. A prompt or a notebook is in the current folder."""
    frame = sys._getframe()
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
    return Path(frame.f_globals.get("__file__") or "prompt").absolute()


def dependencies(depends: Iterable[PathLike] | PathLike, folder: Path) -> tuple[Path, ...]:
    """The absolute paths of these files, and of all files in these folders."""
    is_list = isinstance(depends, Iterable) and not isinstance(depends, str)
    found: list[Path] = []
    for given in depends if is_list else [depends]:  # type: ignore[union-attr]
        if not isinstance(given, str | os.PathLike):
            raise InputError(f"depends must list paths, not {given!r:.80}")
        path = folder / Path(given).expanduser()
        if not path.exists():
            raise InputError(f"depends must list files that exist, and there is no {path}")
        inside = sorted(path.rglob("*")) if path.is_dir() else [path]
        found += [file for file in inside if file.is_file() and "__pycache__" not in file.parts]
    return tuple(dict.fromkeys(found))


def _name_of(function: Function, name: str | None) -> str:
    if isinstance(function, Algorithm):
        raise InputError(
            f"{function.name} is an algorithm already: to vary it, write a function that calls it"
        )
    name = name or getattr(function, "__name__", None)
    if not (callable(function) and name):
        raise InputError(
            f"an algorithm is made of a function with a name, or with name=, not {function!r}"
        )
    return name


def _is_built_in(function: Function) -> bool:
    code = getattr(function, "__code__", None)
    return code is not None and any(map(Path(code.co_filename).is_relative_to, _BUILT_IN_FOLDERS))


def _check_bound_arguments(
    called: str, bound: Callable[..., object], parameters: Iterable[str]
) -> None:
    """A bound is given μ and λ by position, so one that expects others would test another claim."""
    usage = f"{called}'s bound must begin with the arguments (mu, channels)"
    try:
        given = inspect.signature(bound).bind_partial("mu", "channels").arguments
    except ValueError:  # A compiled function may not tell.
        return
    except TypeError:
        raise InputError(usage) from None
    for name, value in given.items():
        if name in ("mu", "channels") and name != value:
            raise InputError(f"{usage}, in that order")
        if name in parameters and name != value:
            logging.getLogger("mwfs").warning(
                f"{usage}: its {name} is given {value}, and not the parameter {name}"
            )


def _notice_replaced_defaults(called: str, functions: list[Keywords]) -> None:
    usual = vars(Settings())
    for name, default in (pair for each in functions for pair in each.defaults):
        if name in usual and default not in (None, usual[name]) and usual[name] is not None:
            logging.getLogger("mwfs").warning(
                f"{called} has {name}={default}, but {name} is a setting, so commands give it "
                f"theirs ({usual[name]} by default). Rename it to make it a parameter"
            )
