create or replace temporary macro terms(labels) as (
    list_transform(labels, lambda label: term(label))
)
