-- Each line with its outlook and forecasts, the highest first.
with

ahead as (
    select
        project,
        line,
        list(
            {
                'horizon_weeks': horizon_weeks,
                'is_serious': is_serious,
                'median': median,
                'lo90': lo90,
                'hi90': hi90
            }
            order by is_serious, horizon_weeks
        ) as forecasts
    from line_forecasts
    where project in (select unnest($projects))
    group by project, line
)

select
    lines.*,  -- noqa: AM04
    line_outlooks.* exclude (project, line),  -- noqa: RF02
    coalesce(ahead.forecasts, []) as forecasts
from lines
inner join line_outlooks
    on lines.project = line_outlooks.project and lines.line = line_outlooks.line
left join ahead on lines.project = ahead.project and lines.line = ahead.line
where lines.project in (select unnest($projects))
order by lines.project asc, line_outlooks.is_main_family desc, lines.line_order desc
