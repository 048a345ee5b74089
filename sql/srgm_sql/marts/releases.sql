with

backlog as (
    select
        issue_releases.project,
        issue_releases.release,
        count(*) as open_defects
    from issue_releases
    inner join issues
        on issue_releases.project = issues.project and issue_releases.issue_key = issues.issue_key
    where not issues.is_resolved
    group by issue_releases.project, issue_releases.release
),

reports as (
    select
        project,
        release,
        count(*) as defects,
        min(created_at) as first_report_at,
        max(created_at) as last_report_at,
        min(week) as first_report_week,
        min(created_at::date) filter (where week >= 0) as start_date,
        max(week) as last_report_week,
        max(greatest(week, resolved_week)) as last_event_week
    from issue_releases
    group by project, release
),

anchored as (
    select
        stg_release_dates.project,
        stg_release_dates.release,
        stg_release_dates.release_date,
        stg_release_dates.covariates,
        reports.first_report_at,
        reports.last_report_at,
        coalesce(reports.defects, 0) as defects,
        coalesce(stg_release_dates.release_date, reports.start_date) as anchor_date,
        coalesce(stg_release_dates.release_date > stg_projects.as_of, false) as is_upcoming,
        week_of(stg_projects.as_of, anchor_date) as current_week,
        case
            -- Weeks before the data begin are unobserved, not empty.
            when stg_projects.observed_from - anchor_date > stg_projects.chance_silence_days
                then week_of(stg_projects.observed_from, anchor_date)
            when stg_projects.clock = 'release_day' or stg_release_dates.release_date is null then 0
            else
                greatest(
                    least(reports.first_report_week, 0), -stg_projects.max_weeks_before_release
                )
        end as first_week,
        if(
            reports.defects > 0,
            least(current_week - 1, reports.last_report_week + stg_projects.quiet_weeks),
            null
        ) as last_week,
        if(
            reports.defects > 0,
            least(current_week - 1, reports.last_event_week + stg_projects.quiet_weeks),
            null
        ) as last_resolution_week
    from stg_release_dates
    inner join stg_projects on stg_release_dates.project = stg_projects.project
    left join reports
        on
            stg_release_dates.project = reports.project
            and stg_release_dates.release = reports.release
),

in_window as (
    select
        anchored.project,
        anchored.release,
        count(*) as defects
    from anchored
    inner join issue_releases
        on anchored.project = issue_releases.project and anchored.release = issue_releases.release
    where issue_releases.week <= anchored.last_week
    group by anchored.project, anchored.release
)

select
    anchored.project,
    anchored.release,
    release_names.display_name,
    stg_lines.line,
    stg_lines.kind,
    stg_lines.version_key,
    anchored.release_date,
    anchored.anchor_date,
    anchored.is_upcoming,
    anchored.defects,
    anchored.first_report_at,
    anchored.last_report_at,
    anchored.current_week,
    anchored.first_week,
    anchored.last_week,
    anchored.last_resolution_week,
    coalesce(backlog.open_defects, 0) as open_defects,
    to_json(anchored.covariates) as covariates,
    row_number() over (
        partition by anchored.project
        order by version_key(anchored.release), anchored.anchor_date, anchored.release
    ) as release_order,
    case
        when coalesce(in_window.defects, 0) < stg_projects.min_defects then 'too_few_defects'
        when anchored.last_week - anchored.first_week + 1 < stg_projects.min_weeks
            then 'too_few_weeks'
    end as not_fitted_reason
from anchored
inner join stg_projects on anchored.project = stg_projects.project
inner join stg_lines
    on anchored.project = stg_lines.project and anchored.release = stg_lines.release
left join in_window on anchored.project = in_window.project and anchored.release = in_window.release
left join backlog on anchored.project = backlog.project and anchored.release = backlog.release
left join release_names
    on anchored.project = release_names.project and anchored.release = release_names.release
order by anchored.project, release_order
