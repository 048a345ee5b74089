-- Are severe defects resolved sooner?
-- A median over resolved defects forgets those still open, and so flatters. These shares count
-- the open ones too, among defects that are a year old and whose fate is known.
with

waits as (
    select
        issues.project,
        issues.severity,
        issues.resolved_at - issues.created_at as waited
    from issues
    inner join projects on issues.project = projects.project
    where
        issues.exclusion_reason is null
        and issues.created_at <= projects.as_of - interval 365 day
        -- Leaving out many that were resolved at an unknown time would overstate the wait.
        and projects.share_no_resolution_time < 0.1
        and (issues.resolved_at is not null or not issues.is_resolved)
)

select
    project,
    severity,
    count(*) as defects,
    round(100 * count(*) filter (where waited <= interval 7 day) / defects) as percent_in_7_days,
    round(100 * count(*) filter (where waited <= interval 30 day) / defects) as percent_in_30_days,
    round(100 * count(*) filter (where waited <= interval 365 day) / defects) as percent_in_a_year
from waits
group by project, severity
order by
    project,
    list_position(['blocker', 'critical', 'major', 'normal', 'minor', 'trivial'], severity)
