-- Text that sorts as versions do: 1.9, 1.10-beta, 1.10-rc1, 1.10, 1.10-sp1, 1.10.1.
-- Each part gets a leading digit for its kind, and the end of the name sorts as kind 4.
-- Names with no number share one key, which leaves their order to their dates.
create or replace temporary macro version_key(label) as (
    case
        when not regexp_matches(label, '\d') then ''
        else
            array_to_string(
                list_transform(
                    regexp_extract_all(regexp_replace(lower(label), '^v(\d)', '\1'), '\d+|\pL+'),
                    lambda part: case
                        when regexp_matches(part, '^\d') then '6' || lpad(part, 20, '0')
                        when part in ('dev', 'snapshot') then '0'
                        when part in ('a', 'alpha', 'ea', 'pre', 'preview') then '1'
                        when part in ('b', 'beta', 'm', 'milestone') then '2'
                        when part in ('cr', 'rc') then '3'
                        else '5' || part || '0'
                    end
                ),
                ''
            ) || '4'
    end
)
