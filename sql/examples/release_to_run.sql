-- Which release should we run, and what are the other maintained lines?
-- The forecast is of the serious defects that others will report in the next 13 weeks.
select
    lines.project,
    lines.line,
    line_outlooks.newest_release,
    line_outlooks.settle_date,
    lines.open_serious,
    line_forecasts.median as serious_in_13_weeks,
    coalesce(lines.line = advice.line, false) as is_recommended,
    if(lines.line = advice.line, advice.reason, line_outlooks.maintenance_reason) as reason
from lines
inner join advice on lines.project = advice.project
inner join line_outlooks
    on lines.project = line_outlooks.project and lines.line = line_outlooks.line
left join line_forecasts
    on
        lines.project = line_forecasts.project
        and lines.line = line_forecasts.line
        and line_forecasts.horizon_weeks = 13
        and line_forecasts.is_serious
where line_outlooks.maintenance = 'maintained' or lines.line = advice.line
order by lines.project asc, lines.line_order desc
