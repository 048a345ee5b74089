-- Vizarreta's comparison: each resolution model's mean squared error on each release.
select
    project,
    release,
    model,
    mse,
    mse = min(mse) over (partition by project, release) as is_best
from fits
where process = 'resolution' and mse is not null and project in (select unnest($projects))
order by project, release, model
