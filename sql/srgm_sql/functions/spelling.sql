-- WORKSFORME, "Works for Me" and works_for_me are one word; "---" is none.
create or replace temporary macro spelling(label) as (
    nullif(regexp_replace(lower(label), '[^\pL\pN]', '', 'g'), '')
)
