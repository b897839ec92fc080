"""What both solvers use: linear programs, HiGHS, threads, compiled code and a solve's state."""
