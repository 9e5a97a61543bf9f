import doctest

import pytest

from pricing.engine.formula import spellings
from pricing.tariffs.pasting.clauses import figures, text, words


@pytest.mark.parametrize("module", [spellings, figures, text, words])
def test_the_examples_in_the_docstrings_hold(module):
    result = doctest.testmod(module)

    assert (result.failed, result.attempted > 0) == (0, True)
