select
    advice.project,
    advice.recommended,
    advice.line,
    advice.reason,
    advice.caveats,
    lines.open_serious,
    projects.as_of
from advice
inner join projects on advice.project = projects.project
left join lines on advice.project = lines.project and advice.line = lines.line
order by advice.project
