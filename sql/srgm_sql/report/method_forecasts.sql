-- Every method's forecast over the headline's horizon.
select
    forecasts.project,
    forecasts.release,
    forecasts.method,
    forecasts.median,
    forecasts.lo90,
    forecasts.hi90
from forecasts
inner join outlooks
    on
        forecasts.project = outlooks.project
        and forecasts.release = outlooks.release
        and forecasts.horizon_weeks = outlooks.horizon_weeks
where forecasts.project in (select unnest($projects))
order by forecasts.method != 'pooled', forecasts.method
