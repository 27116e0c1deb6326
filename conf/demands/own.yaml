name: own
_target_: null # MODULE.FUNCTION, called as f(requests, rng) with the keys that you add
