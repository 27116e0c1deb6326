"""Each job gets the values that plain Hydra would give it."""

import pytest
from omegaconf import OmegaConf

from experiments.configs.composing import compose_jobs
from experiments.configs.run import RunConfig
from experiments.sweep.hydra_main import run_hydra
from mwfs import InputError


def jobs_of(*arguments):
    return compose_jobs("run", list(arguments), RunConfig).jobs


@pytest.mark.parametrize(
    "keys",
    [
        [
            "demands=light,heavy",
            "demands.resolution=4,10",
            "slots=${demands.resolution}",
            "output=o/${demands.name}",
        ],
        [
            "demands=light,unit",
            "+params.job=${hydra:job.num}",
            "+params.keys=${hydra:job.override_dirname}",
            "+params.choice=${hydra:runtime.choices.demands}",
        ],
    ],
)
def test_interpolations_resolve_in_each_job_as_in_plain_hydra(tmp_path, monkeypatch, keys):
    monkeypatch.chdir(tmp_path)
    theirs = []
    quiet = ["hydra/job_logging=none", "hydra/hydra_logging=none"]
    run_hydra(
        "run",
        ["-m", *keys, *quiet],
        lambda config: theirs.append(OmegaConf.to_container(config, resolve=True)),
    )
    names = ("slots", "output", "params", "demands")
    ours = [[getattr(job, name) for name in names] for job in jobs_of("-m", *keys)]
    assert ours == [[config[name] for name in names] for config in theirs]
    assert len({str(values) for values in ours}) == len(ours) > 1


def test_hydras_own_folder_is_resolved_in_each_job():
    jobs = jobs_of("-m", "weights=unit,pareto", "hydra.sweep.dir=o/${weights.name}")
    assert [job.output for job in jobs] == ["o/unit", "o/pareto"]


def test_a_key_goes_to_the_swept_choices_that_have_it():
    jobs = jobs_of("-m", "network=clustered,uniform", "network.cluster_size=3")
    assert [job.network.get("cluster_size") for job in jobs] == [3, None]
    with pytest.raises(InputError, match="key of network=clustered, which is not chosen"):
        jobs_of("-m", "network=grid,uniform", "network.cluster_size=3")


def test_a_yaml_list_is_swept_unless_its_key_holds_a_list(tmp_path):
    swept = "{requests: [8, 10], weights: [unit, pareto], algorithms: [greedy, exact]}"
    text = "defaults: [run, _self_]\nhydra: {sweeper: {params: " + swept + "}}"
    (tmp_path / "mine.yaml").write_text(text)
    jobs = jobs_of("-m", "--config-dir", str(tmp_path), "--config-name", "mine")
    assert [(job.requests, job.weights["name"], job.algorithms) for job in jobs] == [
        (n, weights, ["greedy", "exact"]) for n in (8, 10) for weights in ("unit", "pareto")
    ]


def test_seeds_begin_at_the_first_seed():
    assert jobs_of("seeds=3", "first_seed=100")[0].seed_range == range(100, 103)
