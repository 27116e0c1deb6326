name: own
_target_: null # MODULE.FUNCTION, called as g(demands, rng) with the keys that you add
