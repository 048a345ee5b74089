with

labelled as (
    select
        project,
        issue_key,
        unnest(fix_version_labels) as label
    from issues
    where is_resolved and coalesce(exclusion_reason, 'no_release') = 'no_release'
)

select
    labelled.project,
    labelled.issue_key,
    stg_lines.line,
    min(stg_lines.family) as family,
    arg_min(stg_lines.release, stg_lines.version_key || stg_lines.release) as fix_version,
    arg_min(stg_lines.kind, stg_lines.version_key || stg_lines.release) as kind,
    min(stg_lines.version_key) as version_key
from labelled
inner join stg_labels on labelled.project = stg_labels.project and labelled.label = stg_labels.label
inner join stg_lines
    on stg_labels.project = stg_lines.project and stg_labels.release = stg_lines.release
where stg_lines.line is not null
group by labelled.project, labelled.issue_key, stg_lines.line
order by labelled.project, stg_lines.line, version_key, labelled.issue_key
