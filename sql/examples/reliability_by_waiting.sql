-- How much do we gain by waiting before we upgrade?
-- By the chosen curve: the chance of four weeks with no report, and the defects left, for an
-- upgrade on release day or some weeks later. The three highest such releases of each project.
with

latest as (
    select
        curves.project,
        curves.release,
        curves.model,
        curves.curve,
        releases.release_order,
        curve_time(curves.curve, releases.release_date) as release_t
    from curves
    inner join releases on curves.project = releases.project and curves.release = releases.release
    where curves.is_chosen and releases.release_date is not null and releases.first_week <= 0
    qualify rank() over (partition by curves.project order by releases.release_order desc) <= 3
),

waits as (select unnest([0, 13, 26, 52]) as wait_weeks)

select
    latest.project,
    latest.release,
    latest.model,
    waits.wait_weeks,
    round(curve_intensity(latest.curve, latest.release_t + waits.wait_weeks), 2) as reports_a_week,
    round(curve_residual(latest.curve, latest.release_t + waits.wait_weeks), 1) as defects_left,
    round(curve_reliability(latest.curve, latest.release_t + waits.wait_weeks, 4), 3) as reliability
from latest
cross join waits
order by latest.project asc, latest.release_order desc, waits.wait_weeks asc
