"""Many instances at once: generators, sweeps and the search for worst cases."""
