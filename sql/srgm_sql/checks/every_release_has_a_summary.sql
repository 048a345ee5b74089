select
    releases.project,
    releases.release
from releases
anti join release_summary
    on releases.project = release_summary.project and releases.release = release_summary.release
