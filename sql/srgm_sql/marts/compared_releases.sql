-- Each dated release beside itself and the latest earlier ones of its kind, over the same days.
with

dated as (
    select
        releases.project,
        releases.release,
        releases.release_date,
        releases.line,
        releases.kind,
        releases.version_key,
        lines.family,
        stg_projects.observed_from,
        stg_projects.as_of::date - releases.release_date as age_days,
        coalesce(stg_projects.assign_release != 'named', false) as is_by_date
    from releases
    inner join lines on releases.project = lines.project and releases.line = lines.line
    inner join stg_projects on releases.project = stg_projects.project
    where releases.release_date is not null
),

-- Once users move on, a release's reports stop for a reason that is not its quality.
tenures as (
    select
        dated.project,
        dated.release,
        min(later.release_date - dated.release_date) as days
    from dated
    inner join dated as later
        on
            dated.project = later.project
            and dated.release_date < later.release_date
            and later.age_days >= 0
            and (
                dated.is_by_date
                or (dated.line = later.line and dated.version_key < later.version_key)
            )
    group by dated.project, dated.release
),

-- A release that is still to ship is judged on the half year before its day.
windows as (
    select
        dated.*,
        tenures.days as tenure_days,
        if(dated.age_days < 0, -182, 0) as from_day,
        least(dated.age_days, 182, coalesce(tenures.days, 182))::integer as to_day
    from dated
    left join tenures on dated.project = tenures.project and dated.release = tenures.release
),

pairs as (
    select
        own.project,
        own.release,
        own.from_day,
        own.to_day,
        other.release as compared_release,
        other.release_date
    from windows as own
    inner join windows as other
        on own.project = other.project and own.family = other.family and own.kind = other.kind
    where
        own.to_day > own.from_day
        and other.release_date + own.from_day >= own.observed_from
        and other.age_days >= own.to_day
        and (other.release = own.release or other.release_date < own.release_date)
        and coalesce(other.tenure_days >= own.to_day * if(own.is_by_date, 1, 0.5), true)
    qualify
        row_number() over (
            partition by own.project, own.release
            order by other.release_date desc, other.release asc
        ) <= 9
)

select
    pairs.project,
    pairs.release,
    pairs.compared_release,
    pairs.from_day,
    pairs.to_day,
    count(issue_releases.issue_key) as defects
from pairs
left join issue_releases
    on
        pairs.project = issue_releases.project
        and pairs.compared_release = issue_releases.release
        and pairs.release_date + pairs.from_day <= issue_releases.created_at
        and pairs.release_date + pairs.to_day > issue_releases.created_at
group by pairs.project, pairs.release, pairs.compared_release, pairs.from_day, pairs.to_day
order by pairs.project, pairs.release, pairs.compared_release
