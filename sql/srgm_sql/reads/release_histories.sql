-- What the analysis is given of each release of $projects.
with

chosen as (
    select
        project,
        release,
        release_order,
        release_date,
        anchor_date,
        first_week,
        last_week,
        last_resolution_week,
        not_fitted_reason,
        open_defects,
        covariates
    from releases
    where project in (select unnest($projects))
),

-- Earlier weeks fall into the first fitted one.
windowed as (
    select
        chosen.project,
        chosen.release,
        chosen.last_week,
        greatest(weekly_counts.week, chosen.first_week) as fitted_week,
        sum(weekly_counts.detected)::bigint as detected,
        sum(weekly_counts.resolved)::bigint as resolved
    from chosen
    inner join weekly_counts
        on chosen.project = weekly_counts.project and chosen.release = weekly_counts.release
    where greatest(weekly_counts.week, chosen.first_week) <= chosen.last_resolution_week
    group by chosen.project, chosen.release, chosen.last_week, fitted_week
),

series as (
    select
        project,
        release,
        list(detected order by fitted_week) filter (where fitted_week <= last_week) as detected,
        list(resolved order by fitted_week) as resolved
    from windowed
    group by project, release
),

reports as (
    select
        issue_releases.project,
        issue_releases.release,
        issue_releases.issue_key,
        issue_releases.created_at,
        issue_releases.resolved_at,
        coalesce(issues.release_rule = 'release_date', false) as is_by_date
    from issue_releases
    left join issues
        on issue_releases.project = issues.project and issue_releases.issue_key = issues.issue_key
    where issue_releases.project in (select unnest($projects))
),

defects as (
    select
        project,
        release,
        list(created_at order by created_at, issue_key) as reported_at,
        list(resolved_at order by created_at, issue_key) as resolved_at,
        list(is_by_date order by created_at, issue_key) as is_by_date
    from reports
    group by project, release
)

select
    chosen.project,
    chosen.release,
    chosen.release_date,
    chosen.anchor_date,
    chosen.first_week,
    chosen.covariates,
    chosen.open_defects,
    chosen.not_fitted_reason is null as is_fittable,
    coalesce(series.detected, []) as detected,
    coalesce(series.resolved, []) as resolved,
    coalesce(defects.reported_at, []) as reported_at,
    coalesce(defects.resolved_at, []) as resolved_at,
    coalesce(defects.is_by_date, []) as is_by_date
from chosen
left join series on chosen.project = series.project and chosen.release = series.release
left join defects on chosen.project = defects.project and chosen.release = defects.release
order by chosen.project, chosen.release_order
