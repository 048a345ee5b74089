-- Which growth model best predicts the end of a release's life from its first two thirds?
-- Only releases whose life is over. A negative error means that the model predicted too few.
select
    model,
    count(*) as releases,
    count(pre_at_end) as answered,
    round(median(abs(pre_at_end)), 3) as median_absolute_error,
    round(median(pre_at_end), 3) as median_error,
    count(*) filter (where rank_at_end = 1) as times_best,
    count(*) filter (where is_chosen) as times_chosen
from validation
where not is_alive
group by model
order by median_absolute_error, model
