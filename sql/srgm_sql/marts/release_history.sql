-- This run's rows: the summary with all its columns, whichever those are.
select
    *,  -- noqa: AM04
    $run_id::varchar as run_id,
    $run_at::timestamp as run_at
from release_summary
