create or replace temporary macro spellings(labels) as (
    list_transform(labels, lambda label: spelling(label))
)
