-- Whose data is stale or too thin to rely on?
-- One row per doubt; a project with none is not listed.
with

doubts as (
    select
        project,
        as_of,
        unnest(coalesce(warnings, []) || [
            if(extracted_at is null, 'never read', null),
            'the last read failed: ' || last_error,
            if(as_of < current_date - 7, 'the answers are more than a week old', null),
            if(share_no_release > 0.25, 'over a quarter of the bugs name no release', null),
            if(share_undated > 0.25, 'over a quarter of the defects have no release date', null),
            if(share_no_resolution_time > 0.25, 'many resolution times are unknown', null)
        ]) as doubt
    from projects
)

select
    project,
    as_of,
    doubt
from doubts
where doubt is not null
order by project, doubt
