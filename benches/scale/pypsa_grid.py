"""Writes a PyPSA CSV folder again without its storage, and with the impedances that PyPSA computes.

Usage: pypsa_grid.py FOLDER NEW_FOLDER
"""

import sys

import pypsa

folder, new_folder = sys.argv[1:]
network = pypsa.Network(folder)
network.remove("StorageUnit", network.storage_units.index)
network.calculate_dependent_values()
network.export_to_csv_folder(new_folder)
