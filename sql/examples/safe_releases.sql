-- Which release is safe to adopt, and how long until a newer one is?
-- Lists each project's highest safe release and every shipped release above it. Safe means that
-- a defect report is unlikely, which also holds for a release that nobody uses any more.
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
