-- Which forecasting method should I trust? Run `srgm backtest` first.
-- A method that answers only the easy cases looks better than it is, so each stands beside the
-- pooled forecast's error on the very cases it answered. Lower is better.
with

cases as (
    select
        method,
        actual between lo90 and hi90 as is_covered,
        abs(ln(1 + median) - ln(1 + actual)) as log_error,
        max(log_error) filter (where method = 'pooled')
            over (partition by project, release, origin_week) as pooled_log_error
    from backtests
    where horizon_weeks = 26
)

select
    method,
    count(*) as cases,
    count(log_error) as answered,
    round(avg(log_error), 3) as mean_log_error,
    round(avg(pooled_log_error) filter (where log_error is not null), 3) as pooled_on_same_cases,
    round(avg(is_covered::integer), 2) as coverage90
from cases
group by method
order by mean_log_error - pooled_on_same_cases, method
