with

pairs as (
    select
        issues.project,
        issues.issue_key,
        stg_assignments.release,
        issues.created_at,
        -- Imported issues can carry a resolution that precedes their creation.
        if(
            issues.is_resolved and issues.resolved_at is not null,
            greatest(issues.resolved_at, issues.created_at),
            null
        ) as resolved_at,
        coalesce(
            stg_release_dates.release_date,
            min(issues.created_at) over (partition by issues.project, stg_assignments.release)::date
        ) as anchor_date
    from issues
    inner join stg_assignments
        on issues.project = stg_assignments.project and issues.issue_key = stg_assignments.issue_key
    inner join stg_release_dates
        on
            stg_assignments.project = stg_release_dates.project
            and stg_assignments.release = stg_release_dates.release
    where issues.exclusion_reason is null
)

select
    project,
    release,
    issue_key,
    created_at,
    resolved_at,
    week_of(created_at, anchor_date) as week,
    week_of(resolved_at, anchor_date) as resolved_week
from pairs
order by project, release, created_at, issue_key
