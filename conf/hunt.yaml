algorithm: null # null is the only algorithm of the plug-ins, or else light_ordering
plugins: []

channels: 2
mu: 1 # the most allowed
measure: null # what mu is: blin or ilin; null follows the algorithm's bound
requests: 8 # the most allowed
demand_class: null # mixed, light, heavy or unit; null is all that the algorithm runs on
geometry: explicit # or move nodes: unidirectional, bidirectional, symmetric or uniform

time_limit: 60 # seconds for one hunt
calls: null # also end the search after this many calls of the algorithm
stop_at: null # or at this ratio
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
