select
    project,
    release
from weekly_counts
group by project, release
having count(distinct week) != max(week) - min(week) + 1
