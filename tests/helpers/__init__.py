"""These modules hold what the tests share. None of them is a test."""

import pytest

# pytest then explains an assertion that fails in a helper as it explains one in a test.
pytest.register_assert_rewrite(__name__)
