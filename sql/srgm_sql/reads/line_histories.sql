-- What the analysis is given of each line of $projects.
with

reports as (
    select
        line_issues.project,
        line_issues.line,
        list(issues.created_at order by issues.created_at, issues.issue_key) as reported_at,
        list(coalesce(issues.is_serious, false) order by issues.created_at, issues.issue_key)
            as is_serious,
        list(
            issues.release_rule is not distinct from 'release_date'
            order by issues.created_at, issues.issue_key
        ) as is_by_date
    from line_issues
    inner join issues
        on line_issues.project = issues.project and line_issues.issue_key = issues.issue_key
    where line_issues.project in (select unnest($projects))
    group by line_issues.project, line_issues.line
),

fixes as (
    select
        issue_fixes.project,
        issue_fixes.line,
        list(issues.resolved_at order by issues.resolved_at) as fixed_at
    from issue_fixes
    inner join issues
        on issue_fixes.project = issues.project and issue_fixes.issue_key = issues.issue_key
    where
        issue_fixes.project in (select unnest($projects))
        and issue_fixes.kind = 'patch'
        and issues.is_fixed
        and issues.resolved_at is not null
    group by issue_fixes.project, issue_fixes.line
),

members as (
    select
        project,
        line,
        list(
            { 'name': release, 'day': release_date, 'kind': kind }
            order by version_key, release_date nulls first, release
        ) as releases
    from releases
    where project in (select unnest($projects))
    group by project, line
)

select
    lines.project,
    lines.line,
    lines.family,
    members.releases,
    lines.serious is not null as knows_severity,
    coalesce(reports.reported_at, []) as reported_at,
    coalesce(reports.is_serious, []) as is_serious,
    coalesce(reports.is_by_date, []) as is_by_date,
    coalesce(fixes.fixed_at, []) as fixed_at
from lines
inner join members on lines.project = members.project and lines.line = members.line
left join reports on lines.project = reports.project and lines.line = reports.line
left join fixes on lines.project = fixes.project and lines.line = fixes.line
order by lines.project, lines.line_order
