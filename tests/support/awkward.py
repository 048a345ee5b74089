"""Invented projects with every kind of name and release that a report must cope with."""

from tests.support.warehouses import write_config, write_project

HOSTILE_PROJECT = '<img src=x onerror="alert(1)">/..'
HOSTILE_RELEASES = ("</script><b>x", "../x", "a/b", "__proto__", "index", "x" * 90)


def write_awkward_projects(folder):
    plain = write_project(folder, "plain", ("1.8", "1.9", "1.10"), defects=80)
    plain += 'as_of = 2021-06-01\nrelease_dates = { "0.9" = 2019-01-07, "2.0" = 2021-09-06 }\n'
    plain += 'release_names = { "1.10" = "<i>Wren" }\navailability.replicas = 3\n'
    with (folder / "plain.csv").open("a") as export:
        export.write("Y-1,some branch,2021-02-01 10:00,,Open\nY-2,,2021-02-01 10:00,,Open\n")
    hostile = write_project(folder, "hostile", HOSTILE_RELEASES, defects=30)
    hostile = hostile.replace('name = "hostile"', f"name = '{HOSTILE_PROJECT}'")
    missing = write_project(folder, "never read")
    (folder / "never read.csv").write_text("")
    return write_config(folder, plain, hostile, missing)
