select distinct
    releases.project,
    releases.line,
    issues.issue_key,
    issues.created_at
from issue_releases
inner join releases
    on issue_releases.project = releases.project and issue_releases.release = releases.release
inner join issues
    on issue_releases.project = issues.project and issue_releases.issue_key = issues.issue_key
where releases.line is not null
order by releases.project, releases.line, issues.created_at, issues.issue_key
