"""Why one algorithm chose what it did on one instance: `mwfs explain`."""
