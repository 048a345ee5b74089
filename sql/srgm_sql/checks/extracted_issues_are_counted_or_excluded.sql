with

counted as (
    select
        project,
        count(distinct issue_key) as issues
    from issue_releases
    group by project
),

excluded as (
    select
        project,
        count(exclusion_reason) as issues
    from issues
    group by project
)

select
    projects.project,
    projects.issues_extracted,
    counted.issues as counted_issues,
    excluded.issues as excluded_issues
from projects
left join counted on projects.project = counted.project
left join excluded on projects.project = excluded.project
where projects.issues_extracted != coalesce(counted.issues, 0) + coalesce(excluded.issues, 0)
