select
    project,
    exclusion_reason,
    count(*) as issues,
    min(issue_key, 3) as examples
from issues
where exclusion_reason is not null and project in (select unnest($projects))
group by project, exclusion_reason
order by project asc, issues desc, exclusion_reason asc
