-- The serious defects that are open in each project's recommended line, the newest first.
select
    issues.project,
    issues.issue_key,
    issues.severity,
    issues.components,
    issues.created_at
from advice
inner join line_issues on advice.project = line_issues.project and advice.line = line_issues.line
inner join issues
    on line_issues.project = issues.project and line_issues.issue_key = issues.issue_key
where advice.project in (select unnest($projects)) and issues.is_serious and not issues.is_resolved
order by issues.project asc, issues.created_at desc, issues.issue_key asc
