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
        release_rule,
        timezone('UTC', created_at) as created_at,
        timezone('UTC', updated_at) as updated_at,
        timezone('UTC', resolved_at) as resolved_at,
        spelling(issue_type) as type_spelling,
        spelling(status) as status_spelling,
        nullif(spelling(resolution), 'unresolved') as resolution_spelling,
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
    release_rule,
    created_at,
    updated_at,
    resolved_at,
    type_spelling,
    severity_spelling,
    case
        when resolution_spelling in ('dup', 'dupe', 'duplicated') then 'duplicate'
        when
            resolution_spelling in (
                'cantreproduce', 'cannotbereproduced', 'couldnotreproduce', 'cannotrepro',
                'norepro', 'notreproducible', 'unabletoreproduce', 'unreproducible'
            )
            then 'cannotreproduce'
        when resolution_spelling = 'notanissue' then 'notaproblem'
        when resolution_spelling = 'notadefect' then 'notabug'
        when resolution_spelling = 'insufficientdata' then 'incomplete'
        else resolution_spelling
    end as resolution_spelling,
    case
        when status_spelling = 'reopened' then false
        when is_done is not null then is_done
        when status_spelling in ('resolved', 'closed', 'verified', 'done', 'fixed') then true
        when
            status_spelling in (
                'open', 'new', 'unconfirmed', 'confirmed', 'assigned', 'needinfo', 'todo',
                'backlog', 'inprogress', 'inreview', 'patchavailable'
            )
            then false
        else resolution_spelling is not null or resolved_at is not null
    end as is_done
from spelt
