-- Of each of $projects, the $count releases a manager asks about first: the latest shipped,
-- and one upcoming if it has defects. Undated ones stand in where nothing has a date. The
-- recommended one is never left out.
with

candidates as (
    select
        release_summary.*,
        coalesce(release_summary.release_date > release_summary.as_of, false) as is_upcoming,
        count(release_summary.release_date) filter (where release_summary.defects_seen > 0)
            over (partition by release_summary.project)
            as dated_with_defects
    from release_summary
    where release_summary.project in (select unnest($projects))
),

relevant as (
    select candidates.*
    from candidates
    where
        case
            when candidates.dated_with_defects = 0 then candidates.defects_seen > 0
            when candidates.is_upcoming then candidates.defects_seen > 0
            else candidates.release_date is not null
        end
    qualify
        not candidates.is_upcoming
        or row_number() over (
            partition by candidates.project, candidates.is_upcoming
            order by candidates.release_date, candidates.release_order
        ) = 1
)

select *  -- noqa: AM04
from relevant
qualify
    row_number() over (partition by project order by release_date desc, release_order desc)
    <= $count
    or standing = 'recommended'
order by project asc, release_date desc, release_order desc
