-- The releases each issue belongs to, counted or not, and the rule that says so.
with

labelled as (
    select
        project,
        issue_key,
        release_rule,
        unnest(versions) as label
    from stg_issues
),

named as (
    select distinct
        labelled.project,
        labelled.issue_key,
        stg_labels.release,
        coalesce(labelled.release_rule, 'affected_version') as release_rule
    from labelled
    inner join stg_labels
        on labelled.project = stg_labels.project and labelled.label = stg_labels.label
    inner join stg_projects on labelled.project = stg_projects.project
    where stg_projects.assign_release is distinct from 'date'
),

-- Sources that name releases by label fall back on the date unless told otherwise.
unnamed as (
    select
        stg_issues.project,
        stg_issues.issue_key,
        stg_issues.created_at
    from stg_issues
    inner join stg_projects on stg_issues.project = stg_projects.project
    anti join named on stg_issues.project = named.project and stg_issues.issue_key = named.issue_key
    where
        stg_projects.assign_release in ('date', 'named_or_date')
        or (stg_projects.assign_release is null and stg_issues.release_rule = 'label')
),

shipped as (
    select
        project,
        released_at,
        arg_max(release, version_key(release) || release) as release
    from stg_release_dates
    where released_at is not null
    group by project, released_at
)

select
    project,
    issue_key,
    release,
    release_rule
from named
union all
select
    unnamed.project,
    unnamed.issue_key,
    shipped.release,
    'release_date' as release_rule
from unnamed
asof join shipped
    on unnamed.project = shipped.project and unnamed.created_at >= shipped.released_at
