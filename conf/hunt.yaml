defaults:
  - setting_keys # slots, algorithm_seed, effort and threads, as in `mwfs run`
  - _self_

algorithm: null # null is the only algorithm of the plug-ins, or else light_ordering
plugins: []
params: {} # +params.NAME=VALUE, for the algorithms that have that parameter

against: null # maximise this algorithm's weight over the hunted one's, not the optimum's
claim: null # or bring this claim as near to equality as it will go
start: null # an instance file to go on from; it decides the keys below that are null

channels: null # null is 2
mu: null # the most allowed; null is 1
measure: null # what mu is: blin or ilin; null follows the algorithm's bound
requests: null # the most allowed; null is 8
demand_class: null # mixed, light, heavy or unit; null is all that the algorithm runs on
geometry: null # explicit, or move nodes: unidirectional, bidirectional, symmetric, uniform, midpoint
radius_factor: null # in the plane, the least radius over its link's length; null is 1

time_limit: 60 # seconds for one hunt
calls: null # also end the search after this many calls of the algorithm
stop_at: null # or at this ratio, or this closeness of a claim
call_limit: 5 # seconds for one call
seed: 0

workers: 1 # hunts of a sweep that run at once
output: null # null is a folder in outputs/

hydra:
  job:
    name: mwfs
  help:
    app_name: mwfs hunt
    template: |
      usage: mwfs hunt [-m] KEY=VALUE...

      Search for the instance on which an algorithm does worst, and write it to witness.json.
      With -m, a key with several values is swept. The exit code is 1 if a bound is refuted.

      example:
        mwfs hunt algorithm=light_ordering channels=2 mu=1 requests=6 time_limit=20 output=out

      keys (KEY=VALUE; see docs/hunt.md):
      $CONFIG
      Hydra's own flags: mwfs hunt --hydra-help
