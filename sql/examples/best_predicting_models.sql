-- Which growth model best predicts the end of a release's life from its first two thirds?
-- Only lives that are over and held ten defects. A negative error means too few were predicted.
-- Each error is over the releases that the model answered, so read it beside that number.
select
    model,
    count(*) as releases,
    count(pre_at_end) as answered,
    round(median(abs(pre_at_end)), 3) as median_absolute_error,
    round(median(pre_at_end), 3) as median_error,
    count(*) filter (where rank_at_end = 1) as times_best,
    count(*) filter (where is_chosen) as times_chosen
from validation
where not is_alive and actual >= 10
group by model
order by median_absolute_error, model
