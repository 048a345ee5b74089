-- What does each patch fix, and which are worth the upgrade?
-- A defect counts for its lowest fix version in each line. Sum the rows above your release to see
-- what upgrading fixes.
select
    issue_fixes.project,
    issue_fixes.fix_version,
    count(*) as fixed,
    count(*) filter (where issues.is_serious) as fixed_serious
from issue_fixes
inner join issues
    on issue_fixes.project = issues.project and issue_fixes.issue_key = issues.issue_key
where issue_fixes.kind = 'patch'
group by issue_fixes.project, issue_fixes.family, issue_fixes.version_key, issue_fixes.fix_version
order by issue_fixes.project asc, issue_fixes.family asc, issue_fixes.version_key desc
