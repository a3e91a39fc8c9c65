import sys

from bubblegw.cli import main

sys.exit(main())
