"""What a release offered, every later one offers. tests/service runs the released DAG files."""

from tests.released.surface import RELEASES, surface


def test_nothing_that_was_released_is_gone(cli):
    today = surface(cli)
    assert RELEASES
    for release in RELEASES:
        promised = set((release / "surface.txt").read_text("utf-8").splitlines())
        assert sorted(promised - today) == [], release.name
