"""Solves a PyPSA CSV folder with HiGHS on one thread, and writes its seconds and its total cost.

Usage: pypsa_solve.py FOLDER GAP ANSWER_FILE
"""

import sys
import time
from pathlib import Path

import pypsa

folder, gap, answer = sys.argv[1:]
started = time.perf_counter()
network = pypsa.Network(folder)
options = {"mip_rel_gap": float(gap), "threads": 1, "output_flag": False}
status = network.optimize(solver_name="highs", solver_options=options, io_api="direct")
if status != ("ok", "optimal"):
    sys.exit(f"PyPSA ended with {status}")
cost = network.objective + (network.objective_constant or 0.0)
Path(answer).write_text(f"{time.perf_counter() - started} {cost}")
