import sys

from tsppdl.cli.main import main

sys.exit(main())
