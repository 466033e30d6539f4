"""The pca-ad command that the package carries."""

import os
import signal
import subprocess
import sys

from ._process import PACKAGED


def main() -> None:
    if not PACKAGED.exists():
        sys.exit("pca-ad: this copy of the package carries no command: install it with pip")
    if sys.platform != "win32":
        os.execv(PACKAGED, ["pca-ad", *sys.argv[1:]])
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C reaches the command too, and is for it to handle
    sys.exit(subprocess.call([str(PACKAGED), *sys.argv[1:]]))


if __name__ == "__main__":
    main()
