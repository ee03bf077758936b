import sys

from wfomc.cli import main

sys.exit(main())
