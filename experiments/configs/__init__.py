"""From a Hydra command line to checked, typed configs."""
