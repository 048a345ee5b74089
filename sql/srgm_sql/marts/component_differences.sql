with

reports as (
    select
        comparisons.project,
        comparisons.release,
        comparisons.earlier_releases,
        comparisons.defects - comparisons.usual as difference,
        compared_releases.compared_release = comparisons.release as is_own,
        unnest(issues.components) as component
    from comparisons
    inner join compared_releases
        on
            comparisons.project = compared_releases.project
            and comparisons.release = compared_releases.release
    inner join releases
        on
            compared_releases.project = releases.project
            and compared_releases.compared_release = releases.release
    inner join issue_releases
        on
            releases.project = issue_releases.project
            and releases.release = issue_releases.release
            and releases.release_date + comparisons.from_day <= issue_releases.created_at
            and releases.release_date + comparisons.to_day > issue_releases.created_at
    inner join issues
        on issue_releases.project = issues.project and issue_releases.issue_key = issues.issue_key
    where comparisons.verdict in ('better', 'worse')
),

counted as (
    select
        project,
        release,
        component,
        difference,
        count(*) filter (where is_own) as defects,
        count(*) filter (where not is_own) / earlier_releases as usual
    from reports
    group by project, release, component, difference, earlier_releases
)

select
    project,
    release,
    component,
    defects,
    usual
from counted
where sign(difference) * (defects - usual) >= greatest(2, 0.1 * abs(difference))
order by project asc, release asc, abs(defects - usual) desc, component asc
