import pytest

SOURCE = """
from heurena.search import kernel

@kernel
def inner(order):
    return {}

@kernel
def outer(order):
    return inner(order)

@heurena.register("mine")
class Mine(heurena.SequenceProblem):
    items = [0, 1]

    def evaluate(self, order):
        return outer(order)
"""


@pytest.mark.parametrize(
    ("expression", "reason", "command"),
    [
        ("np.zeros(2).sum()", "A kernel cannot make arrays", ["solve", "--solver", "random"]),
        ("(2 * order)[0]", "A kernel cannot make arrays", ["evaluate", "--sequence", "0 1"]),
        ("order.length", "Unknown attribute 'length'", ["solve", "--solver", "random"]),
    ],
)
def test_the_message_is_short_and_names_the_line_and_not_the_solver(
    expression, reason, command, plugin, cli_here
):
    done = cli_here(*command, "mine", "--plugin", plugin(SOURCE.format(expression)))
    assert done.returncode == 1
    assert f"    return {expression}\nplugin.py, line 8: {reason}" in done.stderr
    assert (len(done.stderr.splitlines()) <= 4, "solver" in done.stderr) == (True, False)
