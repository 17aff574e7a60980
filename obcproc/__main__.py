"""`python -m obcproc`."""

from obcproc.cli import main

if __name__ == "__main__":
    main()
