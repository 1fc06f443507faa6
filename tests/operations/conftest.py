import pytest

from tests.operations.helpers import Webhook


@pytest.fixture
def webhook():
    with Webhook() as target:
        yield target
