"""From the configs of a `run` command to the plan of its sweep."""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Self

from experiments.claims import claims_of
from experiments.configs.composing import Composition
from experiments.configs.output import check_output
from experiments.configs.run import RunConfig
from experiments.configs.sources import file_hashes, notice_unused_keys, sources_of
from experiments.configs.spelling import did_you_mean
from experiments.plugins import catalogue, fingerprints, loading
from experiments.plugins.fingerprints import fingerprint
from experiments.plugins.parameters import check_parameter_names, stored_value, with_own_parameters
from experiments.store.records import Call, JobSpec
from experiments.sweep.jobs import Job
from experiments.sweep.plan import SweepPlan, without_repeats
from mwfs import Algorithm, InputError, Settings

# slot_milp only cross-checks slot_cpsat.
_NOT_BY_DEFAULT = ("threshold_ordering", "threshold_orientation", "slot_milp")


@dataclass(frozen=True)
class _Algorithms:
    """The built-in algorithms and those of some plug-ins, with what their results depend on."""

    by_name: Mapping[str, Algorithm]
    plugins: tuple[tuple[str, str], ...]
    dependencies: Mapping[str, Mapping[str, str]]
    files: Mapping[str, str]  # by algorithm of a plug-in
    code_files: Mapping[str, Mapping[str, str]]  # as in `JobSpec`

    @classmethod
    def of(cls, plugins: tuple[str, ...]) -> Self:
        own = catalogue.plugin_algorithms(plugins)
        codes = {os.path.abspath(path): loading.code_fingerprint(Path(path)) for path in plugins}
        dependencies = {
            name: {str(file): fingerprints.of_file(file) for file in algorithm.depends}
            for name, (algorithm, _) in own.items()
        }
        by_name = catalogue.BUILT_IN | {name: algorithm for name, (algorithm, _) in own.items()}
        files = {name: path for name, (_, path) in own.items()}
        code_files = {}
        for path in plugins:
            depends = (file for name in files if files[name] == path for file in dependencies[name])
            helpers = loading.imported_by(Path(path))[0].values()
            code_files[os.path.abspath(path)] = file_hashes([path, *helpers, *depends])
        return cls(by_name, tuple(codes.items()), dependencies, files, code_files)

    @cached_property
    def _code_of(self) -> Callable[[str], str]:
        return cache(lambda name: catalogue.code_of(self.by_name[name], self.files.get(name)))

    def chosen(self, names: list[str]) -> list[Algorithm]:
        known = list(self.by_name)
        for name in names:
            if name not in (*known, "default"):
                raise InputError(f"there is no algorithm {name!r}. {did_you_mean(name, known)}")
        usual = [name for name in known if name not in _NOT_BY_DEFAULT and "default" in names]
        return [self.by_name[name] for name in known if name in (*names, *usual)]

    def call(self, algorithm: Algorithm, settings: Settings) -> Call:
        code = self._code_of(algorithm.name)
        # A plug-in may draw from the global generators, which the seed fixes.
        reads = {*algorithm.reads, *["seed"] * (algorithm.name in self.files)}
        read = {name: getattr(settings, name) for name in sorted(reads - {"time_limit"})}
        values = {name: stored_value(value) for name, value in algorithm.parameters.items()}
        return Call(algorithm.name, algorithm.scope, code, read, settings.time_limit, values)


def plans_of(composition: Composition[RunConfig], command: str) -> list[SweepPlan]:
    """One for each output folder: usually one."""
    loading.forget_files()
    loaded, configs = cache(_Algorithms.of), composition.jobs
    algorithms = [loaded(tuple(config.plugins)) for config in configs]
    _check_names(configs, algorithms)
    labels = map(" ".join, composition.labels)
    jobs = [list(_jobs(*each)) for each in zip(configs, algorithms, labels, strict=True)]
    every_job = [job for own in jobs for job in own]
    notice_unused_keys(composition.typed_keys, (job.spec.parameters for job in every_job))

    usual = _usual_folder(every_job)
    by_folder = defaultdict(list)
    for i, config in enumerate(configs):
        by_folder[Path(config.output).expanduser() if config.output else usual].append(i)
    plans = []
    for folder, members in by_folder.items():
        check_output(folder)
        own = [configs[i] for i in members]
        widest = max(own, key=lambda config: (config.threads, config.workers))
        known = dict.fromkeys(a for i in members for a in algorithms[i].by_name.values())
        plans.append(
            SweepPlan(
                command,
                folder,
                [config.as_recorded() for config in own],
                list(without_repeats(job for i in members for job in jobs[i])),
                claims_of(known),
                recompute=frozenset(name for config in own for name in config.recompute),
                workers=widest.workers,
                threads=widest.threads,
                figures=any(config.figures for config in own),
                dry_run=any(config.dry_run for config in own),
                launcher=composition.launcher,
            )
        )
    return plans


def _check_names(configs: Sequence[RunConfig], algorithms: Sequence[_Algorithms]) -> None:
    """A parameter, or a name in `recompute`, must concern some job."""
    pairs = zip(configs, algorithms, strict=True)
    chosen = dict.fromkeys(a for config, known in pairs for a in known.chosen(config.algorithms))
    check_parameter_names(chosen, {name for config in configs for name in config.params})
    names = list(
        dict.fromkeys([*(algorithm.name for algorithm in chosen), catalogue.REFERENCE.name])
    )
    for name in (name for config in configs for name in config.recompute):
        if name not in names:
            advice = did_you_mean(name, names)
            raise InputError(f"recompute names {name!r}, which this sweep does not run. {advice}")


def _jobs(config: RunConfig, known: _Algorithms, label: str) -> Iterator[Job]:
    settings = config.settings()
    chosen = (with_own_parameters(a, config.params) for a in known.chosen(config.algorithms))
    calls = tuple(known.call(algorithm, settings) for algorithm in chosen)
    patient = replace(settings, time_limit=config.optimum_time_limit or settings.time_limit)
    for source in sources_of(config):
        spec = JobSpec(
            source.parameters,
            asdict(settings),
            source.key,
            config.seed_range.start,
            len(config.seed_range),
            calls,
            known.call(catalogue.REFERENCE, patient),
            source.inputs,
            (config.confirm_time_limit or patient.time_limit) if config.confirm else None,
            {**known.code_files, **source.code_files},
            source.code,
        )
        named = f"{label} {source.parameters.get('file', '')}".strip()
        yield Job(
            named, source.source, spec, known.plugins, known.dependencies, config.memory_bytes()
        )


def _usual_folder(jobs: list[Job]) -> Path:
    """One that the same command finds again, also with more seeds, files or algorithms."""
    asked = {
        fingerprint(
            {key: value for key, value in job.spec.parameters.items() if key != "file"},
            [re.sub(r"\.\w+\.pickled\.py$", "", file) for file, _ in job.plugins],
        )
        for job in jobs
    }
    return Path("outputs", f"study-{fingerprint(sorted(asked))[:8]}")
