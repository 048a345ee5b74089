-- How closely does the chosen curve follow the counts?
-- Week by week, for each project's highest release that has a chosen curve. Ready to plot.
with

latest as (
    select
        curves.project,
        curves.release,
        curves.model,
        curves.curve,
        releases.first_week,
        releases.last_week
    from curves
    inner join releases on curves.project = releases.project and curves.release = releases.release
    where curves.is_chosen
    qualify releases.release_order = max(releases.release_order) over (partition by curves.project)
)

select
    latest.project,
    latest.release,
    latest.model,
    weekly.week,
    weekly.week_start,
    weekly.cum_detected,
    -- A cumulative count stands at the end of its week.
    round(curve_mean(latest.curve, weekly.week_start + 7), 1) as fitted
from latest
inner join weekly_counts as weekly
    on latest.project = weekly.project and latest.release = weekly.release
where weekly.week between latest.first_week and latest.last_week
order by latest.project, weekly.week
