-- Which components brought the most defects in the last year, and more than the year before?
-- The top five of each project. An issue counts once for each of its components.
with

filed as (
    select
        issues.project,
        issues.is_resolved,
        issues.severity in ('blocker', 'critical') as is_severe,
        issues.created_at > projects.as_of - interval 1 year as is_recent,
        unnest(if(len(issues.components) > 0, issues.components, ['(none)'])) as component
    from issues
    inner join projects on issues.project = projects.project
    where issues.exclusion_reason is null and issues.created_at > projects.as_of - interval 2 year
)

select
    project,
    component,
    count(*) filter (where is_recent) as defects,
    count(*) filter (where is_recent and is_severe) as severe,
    count(*) filter (where is_recent and not is_resolved) as still_open,
    count(*) filter (where not is_recent) as year_before
from filed
group by project, component
having defects > 0
qualify row_number() over (partition by project order by defects desc, component asc) <= 5
order by project asc, defects desc, component asc
