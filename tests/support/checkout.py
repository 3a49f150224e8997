"""Where the files of the checkout are."""

from pathlib import Path

CHECKOUT = Path(__file__).parents[2]
EXAMPLES = CHECKOUT / "examples"
TESTS = CHECKOUT / "tests"
