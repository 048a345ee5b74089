"""Month names in the common European languages."""

from functools import cache, lru_cache

from srgm_flows.reading.cells import unaccented

# January to December. Some languages come twice, since a date declines the month.
_CALENDARS = (
    "january february march april may june july august september october november december",
    "januar februar märz april mai juni juli august september oktober november dezember",
    "jänner feber maerz april mai juni juli august september oktober november dezember",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "gener febrer març abril maig juny juliol agost setembre octubre novembre desembre",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "januari februari mars april maj juni juli augusti september oktober november december",
    "januar februar marts april maj juni juli august september oktober november desember",
    "ianuarie februarie martie aprilie mai iunie iulie august septembrie octombrie noiembrie "
    "decembrie",
    "január február március április május június július augusztus szeptember október november "
    "december",
    "tammikuuta helmikuuta maaliskuuta huhtikuuta toukokuuta kesäkuuta heinäkuuta elokuuta "
    "syyskuuta lokakuuta marraskuuta joulukuuta",
    "styczeń luty marzec kwiecień maj czerwiec lipiec sierpień wrzesień październik listopad "
    "grudzień",
    "stycznia lutego marca kwietnia maja czerwca lipca sierpnia września października listopada "
    "grudnia",
    "leden únor březen duben květen červen červenec srpen září říjen listopad prosinec",
    "ledna února března dubna května června července srpna září října listopadu prosince",
    "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь",
    "января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
    "січня лютого березня квітня травня червня липня серпня вересня жовтня листопада грудня",
    "ocak şubat mart nisan mayıs haziran temmuz ağustos eylül ekim kasım aralık",
)
# Abbreviations that are not the start of a name, or that start two.
_ABBREVIATIONS = {"mar": 3, "mrz": 3, "mrt": 3, "cvn": 6, "cvc": 7, "ag": 8, "sept": 9}
_SHORTEST = 3


@lru_cache(maxsize=1024)
def month_number(word: str) -> int | None:
    """The month that a name, or an unmistakable start of one, stands for."""
    return _months().get(unaccented(word))


@cache
def _months() -> dict[str, int]:
    whole = {
        name: number
        for calendar in _CALENDARS
        for number, name in enumerate(unaccented(calendar).split(), 1)
    }
    starts: dict[str, set[int]] = {}
    for name, number in whole.items():
        for length in range(_SHORTEST, len(name)):
            starts.setdefault(name[:length], set()).add(number)
    unique = {start: min(numbers) for start, numbers in starts.items() if len(numbers) == 1}
    return unique | whole | _ABBREVIATIONS
