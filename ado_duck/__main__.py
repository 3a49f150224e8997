"""`python -m ado_duck`, which is the command ado-duck."""

from ado_duck.cli import main

if __name__ == "__main__":
    main(prog_name="ado-duck")
