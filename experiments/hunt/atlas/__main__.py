import logging
import sys

from experiments.hunt.atlas.command import main

if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        logging.getLogger("mwfs").error("interrupted")
        sys.exit(130)
