import sys

from spacheck.cli.main import main

sys.exit(main())
