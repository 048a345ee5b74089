with

baseline as (
    select
        project,
        release,
        chosen_model,
        prediction
    from study_outcomes
    where variant = 0
),

measured as (
    select
        study_outcomes.variant,
        count(*) as releases,
        count(study_outcomes.chosen_model) / count(*) as share_answered,
        avg((study_outcomes.chosen_model = baseline.chosen_model)::integer) as share_same_model,
        median(study_outcomes.prediction / baseline.prediction) as median_prediction_ratio,
        count(study_outcomes.validated_model) / count(*) as share_validated,
        median(abs(study_outcomes.pre)) as median_abs_pre,
        median(abs(study_outcomes.pre_at_end)) as median_abs_pre_at_end,
        avg((study_outcomes.chosen_rank = 1)::integer) as share_chose_best
    from study_outcomes
    left join baseline
        on study_outcomes.project = baseline.project and study_outcomes.release = baseline.release
    group by study_outcomes.variant
)

select
    variants.variant,
    variants.settings,
    measured.share_answered,
    measured.share_same_model,
    measured.median_prediction_ratio,
    measured.share_validated,
    measured.median_abs_pre,
    measured.median_abs_pre_at_end,
    measured.share_chose_best,
    coalesce(measured.releases, 0) as releases
from variants
left join measured on variants.variant = measured.variant
order by variants.variant
