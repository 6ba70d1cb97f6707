"""``zafu data``: the public recordings that the tutorial, the tests and the benchmarks use."""
