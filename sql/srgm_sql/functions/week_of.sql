-- Week 0 starts on the anchor day at 00:00 UTC.
create or replace temporary macro week_of(moment, anchor_date) as (
    floor((moment::date - anchor_date) / 7)::integer
)
