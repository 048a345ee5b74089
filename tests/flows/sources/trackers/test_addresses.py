import pytest

from srgm_flows.runtime.errors import InputError
from srgm_flows.sources.common.addresses import Location, is_address
from srgm_flows.sources.trackers import locate

SITE = "https://tracker.example.test"


@pytest.mark.parametrize("root", [SITE, f"{SITE}/jira", f"{SITE}/issues/tracker"])
@pytest.mark.parametrize(
    "page",
    [
        "/browse/KITE",
        "/browse/kite-12?focusedId=3#comment",
        "/browse/KITE;jsessionid=1",
        "/projects/KITE/issues/KITE-12?filter=allopenissues",
        "/projects/KITE/issues",
        "/projects/KITE?selectedItem=releases",
        "/secure/RapidBoard.jspa?rapidView=7&projectKey=KITE",
        "/secure/RapidBoard.jspa?rapidView=7&selectedIssue=KITE-3",
        "/issues/?jql=project%20%3D%20%22KITE%22%20AND%20type%3DBug",
        "/issues/?jql=project+in+(KITE)",
        "/plugins/servlet/project-config/KITE/summary",
        "/rest/api/2/project/KITE",
        "/jira/software/c/projects/KITE/boards/4",
    ],
)
def test_jira_pages(root, page):
    assert locate(root + page) == ("jira", Location(root, ("KITE",)))


@pytest.mark.parametrize(
    ("page", "keys", "bug"),
    [
        ("/buglist.cgi?product=Kite+Tools&product=Kite&api_key=x", ("Kite Tools", "Kite"), None),
        ("/describecomponents.cgi?product=Kite", ("Kite",), None),
        ("/rest/bug?product=Kite", ("Kite",), None),
        ("/show_bug.cgi?id=12#c3", (), "12"),
        ("/rest/bug/12", (), "12"),
        ("/", (), None),
    ],
)
def test_bugzilla_pages(page, keys, bug):
    root = f"{SITE}/bugzilla"
    assert locate(root + page) == ("bugzilla", Location(root, keys, bug))


@pytest.mark.parametrize(
    ("address", "url"),
    [
        ("https://github.com/acme/kite.js", None),
        ("github.com/acme/kite.js/issues?q=is%3Aopen", None),
        ("https://www.GitHub.com/acme/kite.js/projects/x", None),
        ("git@github.com:acme/kite.js.git", None),
        ("https://api.github.com/repos/acme/kite.js/issues", None),
        (f"{SITE}/acme/kite.js/issues/3", f"{SITE}/api/v3"),
        (f"{SITE}/api/v3/repos/acme/kite.js", f"{SITE}/api/v3"),
        (f"{SITE}/repos/acme/kite.js", SITE),
    ],
)
def test_github_pages(address, url):
    assert is_address(address)
    assert locate(address) == ("github", Location(url, ("acme/kite.js",)))


def test_a_search_of_several_projects_names_none():
    assert locate(f"{SITE}/issues/?jql=project+in+(KITE,HAWK)")[1].keys == ()


def test_an_address_of_unknown_shape_needs_its_source():
    with pytest.raises(InputError, match="--source"):
        locate(f"{SITE}/bugs")
    assert locate(f"{SITE}/bugs", "bugzilla") == ("bugzilla", Location(f"{SITE}/bugs"))


@pytest.mark.parametrize("name", ["bugs.csv", "exports/bugs.json", r"C:\bugs.csv", "a.b/c.csv"])
def test_files_are_not_addresses(name):
    assert not is_address(name)
