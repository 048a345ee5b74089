-- Building blocks that keep their digits at both extremes. DuckDB has no expm1 or log1p.
-- They are written out where they are called (warehouse/macros.py), so they repeat their arguments
-- as little as they can.

-- Use this, not if(), which a 1.4 client cannot find in a macro or view stored by DuckDB 2.
create temporary macro pick(is_met, when_met, otherwise) as (
    case when is_met then when_met else otherwise end
);

-- ln x. Older clients raise an error at 0.
create temporary macro logarithm(x) as (
    pick(x = 0, '-inf'::double, ln(x))
);

-- 1 - e^-x, for x >= 0.
create temporary macro one_minus_exp(x) as (
    2 / (1 + 1 / tanh(x / 2))
);

-- ln(1 + x), for -1 < x <= 1.
create temporary macro log_one_plus(x) as (
    2 * atanh(1 / (1 + 2 / x))
);

-- ln(1 + e^z)
create temporary macro softplus(z) as (
    greatest(z, 0) + log_one_plus(exp(-abs(z)))
);

create temporary macro expit(z) as (
    1 / (1 + exp(-z))
);

-- ln(t^exponent), with 0^0 = 1.
create temporary macro log_power(t, exponent) as (
    pick(exponent = 0, 0, exponent * logarithm(t))
);
