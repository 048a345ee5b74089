-- The built-in models that can be fitted to counts, as in srgm_core. Any other model gives null.
-- p is the `curve` column of the view curves.

-- 1 - (1 + x) e^-x. The difference cancels for a small x, where its series does not.
create temporary macro delayed_s_share(x) as (
    pick(
        x < 0.001,
        pow(x, 2) * (1 / 2 - x * (1 / 3 - x * (1 / 8 - x / 30))),
        one_minus_exp(x) - x * exp(-x)
    )
);

create temporary macro min_gumbel_hazard(p, t) as (
    exp((t - p.mu) / p.sigma + logarithm(one_minus_exp(t / p.sigma)))
);

-- -ln G(0) of the maximum-Gumbel distribution G. Beyond the cap, G(0) is 0 either way.
create temporary macro max_gumbel_depth(p) as (
    exp(least(p.mu / p.sigma, 600))
);

-- ln of the Gumbel density e^(z - e^z).
create temporary macro log_gumbel_pdf(z) as (
    z - exp(z)
);

create temporary macro further_mean(p, t) as (
    case p.model
        when 'gamma' then gamma_cdf(p.c, p.b * t)
        when 'pareto' then one_minus_exp(p.c * softplus(logarithm(t) - ln(p.s)))
        when 'frechet' then exp(-exp((p.mu - logarithm(t)) / p.sigma))
        when 'log_logistic' then expit((logarithm(t) - p.mu) / p.sigma)
        when 'log_normal' then exp(log_normal_cdf((logarithm(t) - p.mu) / p.sigma))
        when 'truncated_normal'
            then
                one_minus_exp(log_normal_cdf(p.mu / p.sigma) - log_normal_cdf((p.mu - t) / p.sigma))
        when 'truncated_min_gumbel' then one_minus_exp(min_gumbel_hazard(p, t))
        when 'truncated_max_gumbel'
            then
                exp(-exp((p.mu - t) / p.sigma))
                * one_minus_exp(max_gumbel_depth(p) * one_minus_exp(t / p.sigma))
                / one_minus_exp(max_gumbel_depth(p))
    end
);

create temporary macro further_intensity(p, t) as (
    case p.model
        when 'gamma' then p.b * exp(log_power(p.b * t, p.c - 1) - p.b * t - lgamma(p.c))
        when 'pareto' then p.c / (p.s + t) * exp(-p.c * softplus(logarithm(t) - ln(p.s)))
        when 'frechet'
            then pick(t = 0, 0, exp(log_gumbel_pdf((p.mu - ln(t)) / p.sigma)) / p.sigma / t)
        when 'log_logistic'
            then exp(
                log_power(t, 1 / p.sigma - 1) - p.mu / p.sigma
                - 2 * softplus((logarithm(t) - p.mu) / p.sigma)
            ) / p.sigma
        when 'log_normal'
            then pick(t = 0, 0, exp(log_normal_pdf((ln(t) - p.mu) / p.sigma)) / p.sigma / t)
        when 'truncated_normal'
            then
                exp(log_normal_pdf((t - p.mu) / p.sigma) - log_normal_cdf(p.mu / p.sigma)) / p.sigma
        when 'truncated_min_gumbel'
            then exp((t - p.mu) / p.sigma - min_gumbel_hazard(p, t)) / p.sigma
        when 'truncated_max_gumbel'
            then
                exp(log_gumbel_pdf((p.mu - t) / p.sigma)) / p.sigma
                / one_minus_exp(max_gumbel_depth(p))
    end
);

-- The papers' eight. DuckDB sets up a lambda only when a row reaches it, which spares them the
-- cost of the further models.
create temporary macro model_mean(p, t) as (
    p.a * case p.model
        when 'musa_okumoto' then softplus(p.log_b + logarithm(t))
        when 'goel_okumoto' then one_minus_exp(p.b * t)
        when 'generalized_goel' then one_minus_exp(exp(p.log_b + p.c * logarithm(t)))
        when 'inflection_s' then one_minus_exp(p.b * t) * expit(p.b * t - p.log_phi)
        when 'delayed_s' then delayed_s_share(p.b * t)
        when 'yamada_exponential' then one_minus_exp(p.r * one_minus_exp(p.b * t))
        when 'gompertz' then exp(p.log_k * exp(p.log_b * t))
        when 'logistic' then expit(p.b * t - p.log_k)
        else list_transform([p], lambda _q: further_mean(_q, t))[1]
    end
);

create temporary macro model_intensity(p, t) as (
    p.a * case p.model
        when 'musa_okumoto' then 1 / (exp(-p.log_b) + t)
        when 'goel_okumoto' then p.b * exp(-p.b * t)
        when 'generalized_goel'
            then p.c * exp(p.log_b + log_power(t, p.c - 1) - exp(p.log_b + log_power(t, p.c)))
        when 'inflection_s'
            then
                p.b * expit(p.b * t - p.log_phi)
                * (exp(-p.b * t) * expit(p.b * t - p.log_phi) + expit(p.log_phi - p.b * t))
        when 'delayed_s' then p.b * p.b * t * exp(-p.b * t)
        when 'yamada_exponential' then p.r * p.b * exp(-p.r * one_minus_exp(p.b * t) - p.b * t)
        when 'gompertz' then -p.log_b * exp(log_gumbel_pdf(ln(-p.log_k) + p.log_b * t))
        when 'logistic' then p.b * expit(p.b * t - p.log_k) * expit(p.log_k - p.b * t)
        else list_transform([p], lambda _q: further_intensity(_q, t))[1]
    end
);
