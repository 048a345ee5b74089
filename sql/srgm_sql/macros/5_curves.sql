-- Unlike a macro, a view finds its tables however the database is attached.
create view curves as
with

named as (
    select
        project,
        release,
        model,
        method,
        max(value) filter (where name = 'a') as a,
        max(value) filter (where name = 'b') as b,
        max(value) filter (where name = 'c') as c,
        max(value) filter (where name = 'k') as k,
        max(value) filter (where name = 'r') as r,
        max(value) filter (where name = 's') as s,
        max(value) filter (where name = 'mu') as mu,
        max(value) filter (where name = 'sigma') as sigma,
        max(value) filter (where name = 'phi') as phi,
        -- Stored only where a float cannot hold the parameter itself.
        max(value) filter (where name = 'log_b') as log_b,
        max(value) filter (where name = 'log_k') as log_k,
        max(value) filter (where name = 'log_phi') as log_phi
    from parameters
    where process = 'detection'
    group by project, release, model, method
)

select  -- noqa: ST06
    fits.project,
    fits.release,
    fits.model,
    fits.method,
    fits.status,
    coalesce(selections.is_chosen and fits.method = 'lse', false) as is_chosen,
    {
        'model': case fits.status when 'ok' then fits.model when 'reduced' then fits.reduces_to end,
        'starts_at': releases.anchor_date + 7 * releases.first_week,
        'total': fits.total,
        'a': named.a,
        'b': named.b,
        'c': named.c,
        'r': named.r,
        's': named.s,
        'mu': named.mu,
        'sigma': named.sigma,
        'log_b': coalesce(named.log_b, ln(nullif(named.b, 0))),
        'log_k': coalesce(named.log_k, ln(nullif(named.k, 0))),
        'log_phi': coalesce(
            named.log_phi,
            case when named.phi > 0 then ln(named.phi) when named.phi = 0 then '-inf'::double end
        )
    } as curve
from fits
inner join releases on fits.project = releases.project and fits.release = releases.release
left join named
    on
        fits.project = named.project
        and fits.release = named.release
        and fits.model = named.model
        and fits.method = named.method
left join selections
    on
        fits.project = selections.project
        and fits.release = selections.release
        and fits.model = selections.model
where fits.process = 'detection';

comment on view curves is 'One row per detection fit: its curve, ready for the macros.
For example: select curve_mean(curve, current_date) from curves where is_chosen.';
comment on column curves.project is 'The project''s configured name.';
comment on column curves.release is 'The release, as text.';
comment on column curves.model is 'The model, as in fits.';
comment on column curves.method is 'lse or mle, as in fits.';
comment on column curves.status is 'As in fits. The macros give null unless it is ok or reduced.';
comment on column curves.is_chosen is 'Whether this is the least-squares fit of the model that
Ullah''s rule chose: the curve behind release_measures. True for at most one row of a release.';
comment on column curves.curve is 'The first argument of the macros. It holds the model that applies
(for a reduced fit, the simpler one), the day its clock starts, its total and its parameters.';
