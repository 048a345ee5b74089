-- The spread over a project's releases of each model's R² and prediction errors.
with

readings as (
    select
        project,
        model,
        'quality' as reading,
        r2 as amount
    from fits
    where process = 'detection' and method = 'lse'
    union all
    select
        project,
        model,
        unnest(['pre', 'pre_at_end']) as reading,
        unnest([pre, pre_at_end]) as amount
    from validation
)

select
    project,
    reading,
    model,
    count(*) as releases,
    quantile_cont(amount, [0.1, 0.25, 0.5, 0.75, 0.9]) as quantiles
from readings
where amount is not null and project in (select unnest($projects))
group by project, reading, model
