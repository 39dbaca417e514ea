"""Programs written against a release keep working."""

from ..tools import public_api


def test_the_public_names_and_signatures_are_the_listed_ones():
    assert public_api.render().splitlines() == public_api.LIST.read_text(encoding="utf-8").splitlines()
