-- Which releases did worse or better than earlier ones of their kind, and in which components?
select
    comparisons.project,
    comparisons.release,
    comparisons.verdict,
    comparisons.defects,
    component_differences.component,
    round(comparisons.usual) as usual,
    round(component_differences.defects - component_differences.usual) as component_excess
from comparisons
left join component_differences
    on
        comparisons.project = component_differences.project
        and comparisons.release = component_differences.release
where comparisons.verdict in ('worse', 'better')
order by comparisons.project asc, comparisons.release asc, abs(component_excess) desc
