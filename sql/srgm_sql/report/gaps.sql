-- Quartiles of the days between a release's successive reports, where there are enough for them.
with

gaps as (
    select
        project,
        release,
        (epoch(created_at) - lag(epoch(created_at)) over in_turn) / 86400 as gap_days
    from issue_releases
    where project in (select unnest($projects))
    window in_turn as (partition by project, release order by created_at, issue_key)
)

select
    project,
    release,
    quantile_cont(gap_days, [0.25, 0.5, 0.75]) as quartiles
from gaps
group by project, release
having count(gap_days) >= 4
