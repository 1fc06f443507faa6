import os
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared_data():
    """Real station data, kept beside the project because it may not be redistributed."""
    if not (SHARED / "data").is_dir():
        reason = f"the real station data are not in {SHARED / 'data'}"
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    return SHARED / "data"
