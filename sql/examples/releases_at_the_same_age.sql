-- Are releases getting better?
-- Totals favour young releases, so this counts each one's first 26 weeks, and sets them beside
-- the median of the five releases before it. Fewer reports can also mean fewer users.
with

counted as (
    select
        releases.project,
        releases.release,
        releases.release_date,
        releases.release_order,
        coalesce(sum(weekly.detected) filter (where weekly.week < 0), 0) as before_release,
        coalesce(sum(weekly.detected) filter (where weekly.week between 0 and 25), 0) as in_26_weeks
    from releases
    left join weekly_counts as weekly
        on releases.project = weekly.project and releases.release = weekly.release
    where
        releases.release_date is not null
        and releases.current_week >= 26
        and releases.first_week <= 0  -- Otherwise it is older than the data.
    group by releases.project, releases.release, releases.release_date, releases.release_order
)

select
    project,
    release,
    release_date,
    before_release,
    in_26_weeks,
    median(in_26_weeks) over (
        partition by project order by release_order rows between 5 preceding and 1 preceding
    ) as usual_in_26_weeks
from counted
order by project, release_order
