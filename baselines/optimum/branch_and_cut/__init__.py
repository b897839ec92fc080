"""Branch and cut on how many slots of each run each agent holds.

Its work grows with the number of runs, and hardly with the number of slots in them. Import its
modules only once the kernel is ready.
"""
