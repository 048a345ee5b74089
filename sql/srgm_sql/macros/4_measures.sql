-- What analysts call.

-- A time with no zone is in UTC, whatever the session's zone.
create temporary macro seconds_since_1970(moment) as (
    pick(typeof(moment) like '%TIME ZONE', epoch(moment::timestamptz), epoch(moment::timestamp))
);

create macro curve_time(curve, moment) as (
    case
        when regexp_matches(typeof(moment), 'DATE|TIMESTAMP|VARCHAR')
            then (seconds_since_1970(moment) - epoch(curve.starts_at)) / (7 * 24 * 3600)
        else moment::double
    end
);

comment on function curve_time is 'The time t on the clock of a curve from the view curves: weeks
since the start of releases.first_week. Here and in the other macros, moment is a date (its start,
in UTC), a timestamp, or a number, which is t itself.';

-- The curve with its t, in a list that is empty before the clock starts. Going through a list
-- evaluates the arguments, which may be subqueries, once rather than wherever a formula uses them.
create temporary macro on_the_clock(curve, moment) as (
    list_filter(
        [struct_insert(curve, t := curve_time(curve, moment))],
        lambda _p: _p['t'] >= 0 and isfinite(_p['t'])
    )
);

create temporary macro finite_or_null(numbers) as (
    list_filter(numbers, lambda _number: isfinite(_number))[1]
);

create macro curve_mean(curve, moment) as (
    finite_or_null(list_transform(on_the_clock(curve, moment), lambda _p: model_mean(_p, _p['t'])))
);

comment on function curve_mean is 'm(t), the defects that the curve expects to be reported by that
moment. Like the other measures it is null before t = 0, for a fit with no optimum, and for a model
that is not built in.';

create macro curve_intensity(curve, moment) as (
    finite_or_null(
        list_transform(on_the_clock(curve, moment), lambda _p: model_intensity(_p, _p['t']))
    )
);

comment on function curve_intensity is 'Reports a week at that moment: the slope of m. Null where
it is infinite, as it can be at t = 0.';

-- abs: rounding can leave m a last digit above the total.
create macro curve_residual(curve, moment) as (
    abs(curve.total - curve_mean(curve, moment))
);

comment on function curve_residual is 'Defects still to be reported after that moment: the total
minus m(t). Null for a model with no total, such as musa_okumoto.';

create macro curve_reliability(curve, moment, weeks) as (
    finite_or_null(list_transform(
        on_the_clock(struct_insert(curve, ahead := pick(weeks >= 0, weeks::double, null)), moment),
        lambda _p: exp(-abs(model_mean(_p, _p['t'] + _p['ahead']) - model_mean(_p, _p['t'])))
    ))
);

comment on function curve_reliability is 'The chance of no report in so many weeks after that
moment: exp(m(t) - m(t + weeks)).';
