with

weekly as (
    select
        project,
        release,
        sum(detected) as detected,
        max(cum_detected) as cum_detected,
        bool_or(cum_resolved > cum_detected) as resolves_unreported
    from weekly_counts
    group by project, release
)

select
    releases.project,
    releases.release,
    releases.defects,
    weekly.detected
from releases
left join weekly on releases.project = weekly.project and releases.release = weekly.release
where
    releases.defects != coalesce(weekly.detected, 0)
    or weekly.detected != weekly.cum_detected
    or weekly.resolves_unreported
