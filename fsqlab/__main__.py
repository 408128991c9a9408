"""`python -m fsqlab` is the `fsqlab` command."""

from fsqlab.cli import main

if __name__ == "__main__":
    main(prog_name="fsqlab")
