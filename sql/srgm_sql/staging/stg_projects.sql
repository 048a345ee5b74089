-- Each project's rules and its as-of time. Files end at their newest report, never today:
-- invented empty weeks would look like reliability growth.
with

newest_reports as (
    select
        stg_issues.project,
        max(stg_issues.created_at) as created_at
    from stg_issues
    inner join project_rules on stg_issues.project = project_rules.project
    where stg_issues.created_at <= project_rules.extracted_at
    group by stg_issues.project
)

select
    project_rules.project,
    project_rules.severities,
    project_rules.is_resolved_only,
    project_rules.placeholders,
    project_rules.release_pattern,
    project_rules.assign_release,
    project_rules.clock,
    project_rules.max_weeks_before_release,
    project_rules.quiet_weeks,
    project_rules.min_defects,
    project_rules.min_weeks,
    terms(project_rules.bug_types) as bug_types,
    terms(project_rules.excluded_resolutions) as excluded_resolutions,
    coalesce(project_rules.as_of, newest_reports.created_at, project_rules.extracted_at) as as_of
from project_rules
left join newest_reports on project_rules.project = newest_reports.project
