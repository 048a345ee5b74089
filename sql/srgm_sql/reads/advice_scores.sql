-- How the advice for $projects would have done: a row for each thing scored.
with

forecasts_scored as (
    select
        if(is_serious, 'serious_forecast', 'forecast') as subject,
        horizon_weeks as weeks,
        count(*) as cases,
        count(median) as answered,
        avg(abs(ln(1 + median) - ln(1 + actual))) as score,
        avg(abs(ln(1 + naive) - ln(1 + actual))) as baseline,
        avg((actual between lo90 and hi90)::integer) as coverage90
    from line_backtests
    where project in (select unnest($projects))
    group by is_serious, horizon_weeks
),

-- Both errors are over the cases that both rules answer.
settling_scored as (
    select
        'settling' as subject,
        origin_week as weeks,
        count(*) as cases,
        count(median) as answered,
        avg(abs(median - actual)) filter (where earlier_median is not null) as score,
        avg(abs(earlier_median - actual)) filter (where median is not null) as baseline,
        avg((actual between lo90 and hi90)::integer) as coverage90
    from settling_backtests
    where project in (select unnest($projects))
    group by origin_week
),

recommendations_scored as (
    select
        'got_patch' as subject,
        52 as weeks,
        count(*) as cases,
        count(recommended) as answered,
        avg(got_patch::integer) as score,
        avg(newest_got_patch::integer) filter (where recommended is not null) as baseline,
        count(*) filter (where was_replaced) as replaced
    from advice_backtests
    where project in (select unnest($projects))
    having count(*) > 0
)

select * from forecasts_scored
union all by name
select * from settling_scored
union all by name
select * from recommendations_scored
order by subject, weeks
