with

totals as (
    select
        line_issues.project,
        line_issues.line,
        count(*) as defects,
        count(*) filter (where not issues.is_resolved) as open_defects,
        count(*) filter (where issues.is_serious) as serious,
        count(*) filter (where issues.is_serious and not issues.is_resolved) as open_serious
    from line_issues
    inner join issues
        on line_issues.project = issues.project and line_issues.issue_key = issues.issue_key
    group by line_issues.project, line_issues.line
),

started as (
    select
        releases.project,
        releases.line,
        min(stg_lines.family) as family,
        min(releases.version_key) as version_key,
        min(releases.release_date) filter (where releases.kind != 'preview') as release_date,
        min(releases.anchor_date) as earliest_date
    from releases
    inner join stg_lines
        on releases.project = stg_lines.project and releases.release = stg_lines.release
    where releases.line is not null
    group by releases.project, releases.line
)

select
    started.project,
    started.line,
    started.family,
    started.release_date,
    coalesce(started.release_date, started.earliest_date) as anchor_date,
    coalesce(totals.defects, 0) as defects,
    coalesce(totals.open_defects, 0) as open_defects,
    -- Where most defects have no severity, none being serious would be false comfort.
    if(projects.share_no_severity < 0.5, coalesce(totals.serious, 0), null) as serious,
    if(
        projects.share_no_severity < 0.5 and projects.knows_open_defects,
        coalesce(totals.open_serious, 0),
        null
    ) as open_serious,
    row_number() over (
        partition by started.project
        order by started.family, started.version_key, started.release_date, started.line
    ) as line_order
from started
inner join projects on started.project = projects.project
left join totals on started.project = totals.project and started.line = totals.line
order by started.project, line_order
