"""Lets this process and all that it starts see the checkout and the test plug-ins, and Ctrl-C."""

import os
import signal
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
PLUGINS = ROOT / "tests" / "plugins"

sys.path.append(str(PLUGINS))
os.environ["PYTHONPATH"] = os.pathsep.join([str(ROOT), str(PLUGINS)])

# A script starts its background jobs with SIGINT ignored, and the tests of Ctrl-C would never end.
signal.signal(signal.SIGINT, signal.default_int_handler)
