-- Each posterior across a project's releases.
select
    posteriors.project,
    posteriors.model,
    posteriors.quantity,
    list(posteriors.release order by releases.release_order) as releases,
    list(posteriors.median order by releases.release_order) as medians,
    list(posteriors.lo90 order by releases.release_order) as lows,
    list(posteriors.hi90 order by releases.release_order) as highs,
    list(not posteriors.is_prior_driven order by releases.release_order) as are_firm
from posteriors
inner join releases
    on posteriors.project = releases.project and posteriors.release = releases.release
where posteriors.project in (select unnest($projects))
group by posteriors.project, posteriors.model, posteriors.quantity
order by posteriors.project, posteriors.model, posteriors.quantity
