import pytest

from experiments.configs.composing import compose_jobs
from experiments.configs.run import RunConfig
from experiments.configs.sources import sources_of

SATURATED = {
    "mixed": "requests=500 channels=4 network.density=8",
    "packed": "requests=1000 channels=4 network.density=16",
    "light": "requests=500 channels=6 network.density=8 demands=light",
    "unit": "requests=3000 channels=3 network.density=8 demands=unit",
    "throughput": "requests=200 channels=12 network.density=16 weights=proportional",
    "one_way": "requests=500 channels=1 network.density=8 interference=unidirectional",
    "heavy_grid": "requests=300 channels=3 network=grid demands=heavy weights=unit",
    "city": "requests=10000 channels=8 network.density=16",
}


def families(*keys):
    return [
        next(sources_of(job)).source.source for job in compose_jobs("run", keys, RunConfig).jobs
    ]


def test_the_saturated_preset_draws_what_its_keys_draw():
    assert families("study=saturated") == [
        families(*keys.split())[0] for keys in SATURATED.values()
    ]


@pytest.mark.parametrize(("keys", "channels"), [((), 12), (("channels=3",), 3)])
def test_a_saturated_kind_keeps_its_channels_unless_others_are_given(keys, channels):
    assert families("suite=saturated_throughput", *keys)[0].channels == channels
