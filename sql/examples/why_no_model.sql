-- Why does a release say "not enough data"?
-- For each such release, what rejected each model. selection_steps has it week by week.
select
    answers.project,
    answers.release,
    answers.defects_seen,
    selections.reason,
    string_agg(selections.model, ', ' order by selections.model) as models,
    max(selections.rejected_week) as last_rejected_week
from release_summary as answers
inner join selections
    on answers.project = selections.project and answers.release = selections.release
where answers.status = 'not_enough_data'
group by
    answers.project, answers.release, answers.release_order, answers.defects_seen, selections.reason
order by answers.project asc, answers.release_order desc, selections.reason asc
