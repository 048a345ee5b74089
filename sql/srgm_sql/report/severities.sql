-- Each release's defects by severity.
select
    issue_releases.project,
    issue_releases.release,
    histogram(coalesce(issues.severity, 'unknown')) as defects
from issue_releases
inner join issues
    on issue_releases.project = issues.project and issue_releases.issue_key = issues.issue_key
where issues.project in (select unnest($projects))
group by issue_releases.project, issue_releases.release
