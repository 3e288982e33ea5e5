"""`python -m pats_exact`."""

from pats_exact.cli.main import run

if __name__ == "__main__":
    run()
