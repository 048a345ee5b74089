-- Each measure across a project's releases, with its test for a trend.
with

series as (
    select
        project,
        measure,
        list(release order by release_order) as releases,
        list(value order by release_order) as amounts,
        list(is_mature order by release_order) as are_mature
    from trends
    where project in (select unnest($projects)) and not starts_with(measure, 'posterior.')
    group by project, measure
)

select
    series.*,
    trend_tests.releases as tested,
    trend_tests.median,
    trend_tests.slope,
    trend_tests.p_value,
    trend_tests.verdict
from series
left join trend_tests
    on series.project = trend_tests.project and series.measure = trend_tests.measure
order by series.project, series.measure
