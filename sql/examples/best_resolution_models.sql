-- Which resolution model fits best, across a project's releases?
-- Vizarreta's comparison. An error is relative to the least on its release, so 1 is the best.
with

relative_errors as (
    select
        project,
        model,
        mse / nullif(min(mse) over (partition by project, release), 0) as relative_error
    from fits
    where process = 'resolution' and mse is not null
)

select
    project,
    model,
    count(*) as releases,
    count(*) filter (where relative_error = 1) as times_best,
    round(median(relative_error), 2) as median_relative_error
from relative_errors
group by project, model
order by project, median_relative_error, model
