-- Did the forecasts that we published come true?
-- Takes each release's latest forecast whose period has ended. It has no rows until the
-- warehouse's history is that long; `srgm backtest` replays the past instead.
with

due as (
    select
        history.project,
        history.release,
        history.as_of as made_at,
        history.forecast_median,
        history.forecast_lo90,
        history.forecast_hi90,
        history.as_of + to_weeks(history.forecast_weeks) as due_at
    from release_history as history
    inner join projects on history.project = projects.project
    where due_at <= projects.as_of
    qualify row_number() over (
        partition by history.project, history.release
        order by history.as_of desc, history.run_id desc
    ) = 1
)

select
    due.project,
    due.release,
    due.made_at,
    due.forecast_median,
    due.forecast_lo90,
    due.forecast_hi90,
    count(reports.issue_key) as actual,
    actual between due.forecast_lo90 and due.forecast_hi90 as is_inside_interval
from due
left join issue_releases as reports
    on
        due.project = reports.project
        and due.release = reports.release
        and due.made_at < reports.created_at
        and due.due_at >= reports.created_at
group by
    due.project, due.release, due.made_at, due.forecast_median, due.forecast_lo90, due.forecast_hi90
order by due.project, due.made_at, due.release
