-- Each release's pooled forecast, as JSON that goes into the page unread.
select
    project,
    release,
    to_json({
        'weeks_ahead': list(weeks_ahead order by weeks_ahead),
        'expected': list(round(expected, 8) order by weeks_ahead),
        'shape': list(round(shape, 8) order by weeks_ahead),
        'median': list(median::bigint order by weeks_ahead),
        'lo50': list(lo50::bigint order by weeks_ahead),
        'hi50': list(hi50::bigint order by weeks_ahead),
        'lo90': list(lo90::bigint order by weeks_ahead),
        'hi90': list(hi90::bigint order by weeks_ahead)
    }) as forecast_path
from forecast_paths
where project in (select unnest($projects))
group by project, release
