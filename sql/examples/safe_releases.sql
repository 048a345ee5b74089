-- Where have reports stopped, and when will they stop on the newer releases?
-- Lists each project's highest quiet release and every shipped release above it. Reports also stop
-- on a release that nobody uses any more, so choose with release_to_run.sql.
with

shipped as (
    select
        *,
        max(release_order) filter (where safe_status = 'now')
            over (partition by project) as highest_safe
    from release_summary
    where release_date <= as_of
)

select
    project,
    release,
    release_date,
    safe_status,
    safe_date,
    defect_free_weeks,
    p_defect_free,
    open_defects,
    caveats
from shipped
where release_order >= coalesce(highest_safe, 0)
order by project asc, release_order desc
