-- One word for the many names of a type, status or resolution: other trackers', and those of
-- Jira's German, French, Spanish and Italian exports. Other labels keep their own spelling.
create or replace temporary macro term(label) as (
    list_transform(
        [spelling(label)],
        lambda word: case
            when word in ('fehler', 'bogue', 'anomalie', 'error', 'errore') then 'bug'
            when
                word in (
                    'dup', 'dupe', 'duplicated', 'duplikat', 'doublon', 'duplicado', 'duplicada',
                    'duplicato'
                )
                then 'duplicate'
            when
                word in (
                    'cantreproduce', 'cannotbereproduced', 'couldnotreproduce', 'cannotrepro',
                    'norepro', 'notreproducible', 'unabletoreproduce', 'unreproducible',
                    'nichtreproduzierbar', 'kannnichtreproduziertwerden', 'impossibleàreproduire',
                    'nosepuedereproducir', 'impossibileriprodurre'
                )
                then 'cannotreproduce'
            when
                word in (
                    'insufficientdata', 'unvollständig', 'incomplet', 'incompleta', 'incompleto'
                )
                then 'incomplete'
            when word in ('ungültig', 'invalide', 'inválido', 'noválido') then 'invalid'
            when word = 'notanissue' then 'notaproblem'
            when word = 'notadefect' then 'notabug'
            when word in ('nichterledigt', 'ungelöst', 'nonrésolu', 'sinresolver', 'nonrisolto')
                then 'unresolved'
            when
                word in (
                    'erneutgeöffnet', 'wiedereröffnet', 'rouvert', 'rouverte', 'reabierta',
                    'reabierto', 'riaperto'
                )
                then 'reopened'
            when
                word in (
                    'erledigt', 'fertig', 'behoben', 'gelöst', 'geschlossen', 'résolu', 'résolue',
                    'corrigé', 'terminé', 'fermé', 'fermée', 'resuelta', 'resuelto', 'listo',
                    'hecho', 'cerrada', 'cerrado', 'risolto', 'chiuso'
                )
                then 'done'
            else word
        end
    )[1]
)
