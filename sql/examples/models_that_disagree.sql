-- How much does the answer depend on the model?
-- The fewest and the most defects that the likelihood fits expect in the next 26 weeks, beside the
-- pooled forecast. The widest disagreements come first.
with

expected as (
    select
        curves.project,
        curves.release,
        curves.model,
        curve_time(curves.curve, projects.as_of) as t,
        curve_mean(curves.curve, t + 26) - curve_mean(curves.curve, t) as defects
    from curves
    inner join projects on curves.project = projects.project
    where curves.method = 'mle' and curves.status = 'ok'
)

select
    expected.project,
    expected.release,
    forecasts.median as pooled_forecast,
    count(expected.defects) as models,
    round(min(expected.defects), 1) as fewest,
    round(max(expected.defects), 1) as most,
    arg_max(expected.model, expected.defects) as gloomiest_model
from expected
left join forecasts
    on
        expected.project = forecasts.project
        and expected.release = forecasts.release
        and forecasts.method = 'pooled'
        and forecasts.horizon_weeks = 26
group by expected.project, expected.release, forecasts.median
having most - fewest >= 1
order by most - fewest desc, expected.project asc, expected.release asc
