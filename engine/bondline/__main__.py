"""`python -m bondline` is the `bondline` command."""

from bondline.cli import main

if __name__ == "__main__":
    main()
