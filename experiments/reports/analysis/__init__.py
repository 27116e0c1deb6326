"""From a study's rows to the numbers of its tables and figures."""
