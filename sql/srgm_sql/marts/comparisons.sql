-- A prediction interval for ln(1 + defects), from the earlier releases of the same kind.
with

earlier as (
    select
        project,
        release,
        count(*) as releases,
        avg(ln(1 + defects)) as mean_log,
        count(*) * var_pop(ln(1 + defects)) as squares
    from compared_releases
    where compared_release != release
    group by project, release
    having count(*) >= 3
),

ranged as (
    select
        own.project,
        own.release,
        own.from_day,
        own.to_day,
        own.defects,
        earlier.releases as earlier_releases,
        earlier.mean_log,
        -- A few releases can agree by chance, so two imagined ones keep the spread from vanishing.
        sqrt((earlier.squares + 2 * 0.5 ** 2) / (earlier.releases + 1) * (1 + 1 / earlier.releases))
        -- Student's t at 95%, for 4 to 9 degrees of freedom.
        * [2.132, 2.015, 1.943, 1.895, 1.860, 1.833][earlier.releases - 2] as reach
    from compared_releases as own
    inner join earlier on own.project = earlier.project and own.release = earlier.release
    where own.compared_release = own.release
)

select
    project,
    release,
    from_day,
    to_day,
    defects,
    earlier_releases,
    exp(mean_log) - 1 as usual,
    greatest(round(exp(mean_log - reach) - 1), 0) as usual_lo90,
    round(exp(mean_log + reach) - 1) as usual_hi90,
    case
        when greatest(defects, usual) < 5 then 'too_few_defects'
        when defects > usual_hi90 then 'worse'
        when defects < usual_lo90 then 'better'
        else 'usual'
    end as verdict
from ranged
order by project, release
