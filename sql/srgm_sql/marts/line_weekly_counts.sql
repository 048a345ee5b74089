with

counted as (
    select
        lines.project,
        lines.line,
        week_of(line_issues.created_at, lines.anchor_date) as week,
        count(*) as detected,
        count(*) filter (where issues.is_serious) as serious
    from lines
    inner join line_issues on lines.project = line_issues.project and lines.line = line_issues.line
    inner join issues
        on line_issues.project = issues.project and line_issues.issue_key = issues.issue_key
    group by lines.project, lines.line, week
),

spans as (
    select
        project,
        line,
        min(week) as from_week,
        max(week) as to_week
    from counted
    group by project, line
),

calendar as (
    select
        lines.project,
        lines.line,
        lines.anchor_date,
        lines.serious is not null as knows_severity,
        week_of(stg_projects.as_of, lines.anchor_date) as current_week,
        unnest(
            generate_series(
                spans.from_week, least(spans.to_week + stg_projects.quiet_weeks, current_week)
            )
        )::integer as week
    from lines
    inner join spans on lines.project = spans.project and lines.line = spans.line
    inner join stg_projects on lines.project = stg_projects.project
)

select
    calendar.project,
    calendar.line,
    calendar.week,
    calendar.anchor_date + 7 * calendar.week as week_start,
    coalesce(counted.detected, 0) as detected,
    if(calendar.knows_severity, coalesce(counted.serious, 0), null) as serious,
    calendar.week < calendar.current_week as is_complete
from calendar
left join counted
    on
        calendar.project = counted.project
        and calendar.line = counted.line
        and calendar.week = counted.week
order by calendar.project, calendar.line, calendar.week
