-- A project's counted issues, each once, by the month; by the week if it is under two years old.
with

counted as (
    select
        project,
        created_at,
        if(is_resolved and resolved_at is not null, greatest(resolved_at, created_at), null)
            as resolved_at
    from issues
    where exclusion_reason is null and project in (select unnest($projects))
),

spans as (
    select
        counted.project,
        projects.as_of,
        min(counted.created_at) as began_at,
        if(began_at > projects.as_of - interval 2 years, 'week', 'month') as unit
    from counted
    inner join projects on counted.project = projects.project
    group by counted.project, projects.as_of
),

calendar as (
    select
        project,
        unit,
        unnest(generate_series(date_trunc(unit, began_at), as_of, ('1 ' || unit)::interval))
            as start_at
    from spans
),

events as (
    select
        counted.project,
        unnest([true, false]) as is_report,
        date_trunc(spans.unit, unnest([counted.created_at, counted.resolved_at])) as start_at
    from counted
    inner join spans on counted.project = spans.project
)

select
    calendar.project,
    calendar.unit,
    calendar.start_at::date::varchar as start_date,
    count(*) filter (where events.is_report) as detected,
    count(*) filter (where not events.is_report) as resolved
from calendar
left join events on calendar.project = events.project and calendar.start_at = events.start_at
group by calendar.project, calendar.unit, calendar.start_at
order by calendar.project, calendar.start_at
