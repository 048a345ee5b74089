-- Which issues were left out, and why?
-- A large share of no_release or not_a_defect suggests that a cleaning rule needs adjusting.
with

reasons as (
    select
        project,
        exclusion_reason,
        count(*) as issues,
        arg_max(issue_key, (created_at, issue_key)) as newest_example,
        count(*) / sum(count(*)) over (partition by project) as fraction
    from issues
    group by project, exclusion_reason
)

select
    project,
    exclusion_reason,
    issues,
    newest_example,
    round(100 * fraction, 1) as percent_of_extracted
from reasons
where exclusion_reason is not null
order by project asc, issues desc, exclusion_reason asc
