-- The release that each version label stands for. Placeholders are left out.
with

named as (
    select
        project,
        unnest(versions) as label
    from stg_issues
    union distinct
    select
        project,
        name as label
    from raw_releases
),

mapped as (
    select
        named.project,
        named.label,
        stg_projects.placeholders,
        release_aliases.release is not null as is_alias,
        coalesce(
            release_aliases.release,
            nullif(regexp_extract(trim(named.label), stg_projects.release_pattern, 1), ''),
            trim(named.label)
        ) as release
    from named
    inner join stg_projects on named.project = stg_projects.project
    left join release_aliases
        on named.project = release_aliases.project and trim(named.label) = release_aliases.label
)

select
    project,
    label,
    release
from mapped
where
    release != ''
    and not list_contains(placeholders, lower(release))
    and (is_alias or not list_contains(placeholders, lower(trim(label))))
