-- Which backlogs are slowest to clear?
-- Divides the open defects by the pace of the last 26 weeks, assuming no new reports. Those where
-- nothing was resolved come first, with no estimate. The resolution model's view is beside it.
with

pace as (
    select
        issue_releases.project,
        issue_releases.release,
        count(*) as resolved
    from issue_releases
    inner join projects on issue_releases.project = projects.project
    where issue_releases.resolved_at > projects.as_of - interval 26 week
    group by issue_releases.project, issue_releases.release
)

select
    releases.project,
    releases.release,
    releases.open_defects,
    backlogs.clear_status as model_status,
    backlogs.clear_date as model_clear_date,
    coalesce(pace.resolved, 0) as resolved_in_26_weeks,
    round(26 * releases.open_defects / pace.resolved) as weeks_to_clear
from releases
inner join projects on releases.project = projects.project
left join pace on releases.project = pace.project and releases.release = pace.release
left join backlogs on releases.project = backlogs.project and releases.release = backlogs.release
-- Without resolution times a project would seem to resolve nothing.
where releases.open_defects >= 5 and projects.share_no_resolution_time < 0.1
order by
    weeks_to_clear desc nulls first,
    releases.open_defects desc,
    releases.project asc,
    releases.release_order asc
