-- The default method's past forecasts, beside what happened.
select
    project,
    release,
    origin_week,
    horizon_weeks,
    median,
    lo90,
    hi90,
    actual
from backtests
where method = 'pooled' and median is not null and project in (select unnest($projects))
order by project, release, origin_week
