defaults:
  - setting_keys # time_limit, slots, algorithm_seed, effort and threads, from mwfs.Settings
  - reading_keys # how the files of `instances` are read, as by the options of `mwfs solve`
  - _self_
  - network: uniform
  - interference: bidirectional
  - demands: mixed
  - weights: uniform
  - generator: null
  - study: null
  - cluster: null

requests: ${fallback.requests}
channels: ${fallback.channels}
fallback: # for what neither you, nor a file, nor a generator's own defaults say
  requests: 40
  channels: 2
seeds: 5 # instances of each configuration
first_seed: 0 # the seeds begin here
seed: null # this one seed instead
generator: # your own function instead of the four groups
  _target_: null
suite: null # a kind of the crowded or saturated suite instead of the four groups
instances: null # a folder or a wildcard of files instead of the four groups
ordering: default # or reverse, random, weight, degeneracy, smallest_last, least_blin, midpoint
orientation: default # or one of those but midpoint, or ordering

algorithms: [default] # `default` is all but threshold_* and slot_milp, and the plug-ins'
plugins: []
params: {} # +params.NAME=VALUE, for the algorithms that have that parameter
recompute: [] # algorithms whose stored results are not reused
time_limit: 10 # seconds for one algorithm on one instance
optimum_time_limit: null # for the optimum that ratios refer to; null is time_limit
confirm: false # prove every optimum a second time
confirm_time_limit: null # for one second proof; null is the optimum's limit
memory_limit: null # such as 2GB; null shares the machine's memory among the workers

workers: 1
output: null # null is a folder in outputs/ that the same command finds again
figures: true
dry_run: false

hydra:
  job:
    name: mwfs
  help:
    app_name: mwfs run
    template: |
      usage: mwfs run [-m] KEY=VALUE...

      Generate instances, solve them, compare with the optimum and write tables.
      With -m, a key with several values is swept. The same command resumes a study.

      example:
        mwfs run -m requests=20,40 channels=1,2,4 demands=light,heavy,mixed seeds=10 output=out

      groups (GROUP=CHOICE):
      $APP_CONFIG_GROUPS
      keys (KEY=VALUE):
      $CONFIG
      Hydra's own flags: mwfs run --hydra-help
