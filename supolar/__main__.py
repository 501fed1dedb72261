"""`python -m supolar` lists the programs, and `python -m supolar PROGRAM ...` runs one."""

import sys

from supolar.programs import main

if __name__ == "__main__":
    if len(sys.argv) > 1 and not sys.argv[1].startswith("-"):
        sys.argv[:2] = sys.argv[1:2]
        main(sys.argv[0])
    main("supolar")
