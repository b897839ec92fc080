"""What every route runs on: the incumbent and bounds, stages, threads and starts."""
