import sys
from importlib import import_module

from tsppdl.exits import plain_errors

kind, manifest, folder = sys.argv[1:]  # kind is tables, figures, report or methods
with plain_errors():
    getattr(import_module(f"tsppdl.reporting.{kind}"), f"write_{kind}")(manifest, folder)
