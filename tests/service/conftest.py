from contextlib import closing

import pytest

from tests.service import third_party
from tests.service.site import Site
from workflow.plugins import PLUGINS


@pytest.fixture
def site(tmp_path):
    with closing(Site(tmp_path / "site")) as site:
        yield site


@pytest.fixture
def site_on_each_database(tmp_path, location):
    with closing(Site(tmp_path / "site", location)) as site:
        yield site


@pytest.fixture
def moody_site(site, tmp_path):
    """Days are priced by a plug-in that does as the file `mood` says."""
    site.package = third_party.install(tmp_path / "package")
    with PLUGINS.using("moody", third_party.MOODY):
        change = {"parameter": "pricing_plugin", "value": "moody", "since": "2006-01-01"}
        site.submit(None, "parameter_change", **change, source="A test")
    return site
