-- Issues on one vocabulary, whichever tracker spelt them.
with

spelt as (
    select
        project,
        issue_key,
        issue_type,
        status,
        is_done,
        resolution,
        severity,
        components,
        versions,
        fix_versions,
        release_rule,
        timezone('UTC', created_at) as created_at,
        timezone('UTC', updated_at) as updated_at,
        timezone('UTC', resolved_at) as resolved_at,
        term(issue_type) as type_term,
        term(status) as status_term,
        nullif(term(resolution), 'unresolved') as resolution_term,
        spelling(severity) as severity_spelling
    from raw_issues
)

select
    project,
    issue_key,
    issue_type,
    status,
    resolution,
    severity as tracker_severity,
    components,
    versions,
    fix_versions,
    release_rule,
    created_at,
    updated_at,
    resolved_at,
    type_term,
    severity_spelling,
    resolution_term,
    case
        when status_term = 'reopened' then false
        when is_done is not null then is_done
        when status_term in ('resolved', 'closed', 'verified', 'done', 'fixed') then true
        when
            status_term in (
                'open', 'new', 'unconfirmed', 'confirmed', 'assigned', 'needinfo', 'todo',
                'backlog', 'inprogress', 'inreview', 'patchavailable'
            )
            then false
        else resolution_term is not null or resolved_at is not null
    end as is_done
from spelt
