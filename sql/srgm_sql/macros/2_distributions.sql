-- The gamma and normal distribution functions, which DuckDB lacks. P and Q are the regularised
-- lower and upper incomplete gamma functions. Both expansions are summed from their far end.

-- Enough terms for full precision at x = c + 1, where both converge slowest.
create temporary macro terms_last_first(c) as (
    range((80 + 9 * sqrt(c))::bigint, 0, -1)::double[]
);

-- ln P(c, x) by its power series, for x < c + 1.
create temporary macro log_gamma_below(c, x) as (
    c * logarithm(x) - x - lgamma(c + 1) + ln(1 + list_aggregate(
        list_transform(
            terms_last_first(c),
            lambda _n: exp(_n * logarithm(x) + lgamma(c + 1) - lgamma(c + 1 + _n))
        ),
        'sum'
    ))
);

-- b1 - a1 / (b2 - a2 / (...)) from the pairs [a, b], last first. They are computed beforehand:
-- where lists differ in length, a 1.4 client's list_reduce reads columns from the wrong rows.
-- The linter cannot parse a lambda with two parameters.
create temporary macro continued_fraction(pairs) as (
    list_reduce(pairs, lambda _rest, _pair: [0, _pair[2] - _pair[1] / _rest[2]])[2]  -- noqa
);

-- ln Q(c, x) by Legendre's continued fraction, for x >= c + 1.
create temporary macro log_gamma_above(c, x) as (
    c * ln(x) - x - lgamma(c) - ln(continued_fraction(
        list_transform(terms_last_first(c), lambda _n: [_n * (_n - c), x + 2 * _n - 1 - c])
    ))
);

create temporary macro gamma_cdf(c, x) as (
    pick(x < c + 1, exp(log_gamma_below(c, x)), one_minus_exp(-log_gamma_above(c, x)))
);

-- The two tails beyond z hold Q(1/2, z^2 / 2). The list only gives z a name.
create temporary macro log_normal_cdf(z) as (
    list_transform([z], lambda _z: case
        when isinf(_z * _z) then pick(_z < 0, '-inf'::double, 0)
        when _z * _z < 3 then ln((1 + sign(_z) * exp(log_gamma_below(0.5, _z * _z / 2))) / 2)
        when _z < 0 then log_gamma_above(0.5, _z * _z / 2) - ln(2)
        else log_one_plus(-exp(log_gamma_above(0.5, _z * _z / 2)) / 2)
    end)[1]
);

create temporary macro log_normal_pdf(z) as (
    -pow(z, 2) / 2 - ln(2 * pi()) / 2
);
