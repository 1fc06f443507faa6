"""What a release offered, every later one offers. tests/service runs the released DAG files."""

from ast import literal_eval
from collections import Counter

from tests.released.surface import RELEASES, surface


def test_nothing_that_was_released_is_gone(cli):
    today = surface(cli)
    assert RELEASES
    for release in RELEASES:
        promised = set((release / "surface.txt").read_text("utf-8").splitlines())
        assert sorted(promised - today - asking_less(promised, today)) == [], release.name


def asking_less(promised, today):
    """The lines of commands and routes that no longer need all that they needed."""

    def needs(lines):
        split = (line.partition(" needs ") for line in lines)
        return {
            name: (listed, Counter(literal_eval(listed))) for name, _, listed in split if listed
        }

    now = needs(today)
    return {
        f"{name} needs {listed}"
        for name, (listed, needed) in needs(promised).items()
        if name in now and now[name][1] <= needed
    }
