/** What the words above a column say about it. */

/** No label is longer, and some of the patterns below take quadratic time. */
const MAX_LABEL_CHARACTERS = 300;

/** Lower case with no accents, and `rainMm` or `rain_mm` as `rain mm`. */
function plain(label: string): string {
  return label
    .slice(0, MAX_LABEL_CHARACTERS)
    .replace(/([a-z]{2})([A-Z])/g, "$1 $2")
    .normalize("NFKD")
    .replace(/(?<=[a-z])\p{M}/giu, "")
    .normalize("NFC")
    .toLowerCase()
    .replace(/[\s_]+/g, " ")
    .replace(/−/g, "-")
    .trim();
}

/** A test for any of some patterns, each of which must start a word. A final `$` ends the word. */
function words(latin: string, others = ""): (label: string) => boolean {
  const starts = latin.replaceAll("$", "(?![a-z])").split(" ").join("|").replaceAll("_", " ");
  const pattern = new RegExp([`(?<![a-z])(?:${starts})`, ...others.split(" ").filter(Boolean)].join("|"), "u");
  return (label) => pattern.test(plain(label));
}

export const namesRain = words(
  "(daily|hourly|total|event)?rain precip(?!itable) prcp pcp ppt$ rr$ regen regn niederschl neerslag nedb nederb pluie pluv " +
    "lluvia chuva pioggia opad srazk sade yagis csapadek hujan",
  "雨 降水 강수 강우 осад опад дожд βροχ",
);
export const namesTime = words(
  "time date stamp epoch unix utc$ ts$ t$ valid$ hhmm$ datum zeit uhrzeit tijd tid$ dato$ fecha hora heure data$ ora$ czas aika",
  "日時 時刻 時間 年月日 日付 时间 日期 일시 дата врем",
);
export const namesTips = words("tip(s|ping)?$ events?$ counts?$ pulses?$ impuls kipp clicks?$");
export const namesUnit = words("(units?|einheit|unite|unidad|enhet|eenheid)(?!.)");
/** A table that mixes stations, or quantities, tells them apart in such a column. */
export const namesSeries = words(
  "^(stations?|site|location|place|device|logger|gauge|sensor|stn|parameter|variable|element|entity|units?)(_?(id|name|no|code))?(?!.)",
);
/** Things that share a unit or a word with rain, and the bookkeeping of a logger. */
export const namesOtherThing = words(
  "snow schnee neige nieve neve$ sneeuw hail evap verdunst et[o0p]?$ level pegel stage soil runoff diam visib baro " +
    "pressure temp(erature)?$ batt durat dauer duree flag qual qc$ status type$ code$ prob id$ record$ index$",
  "雪 蒸発 蒸发 品質 均質 現象なし снег",
);
export const namesRate = words("[a-z]*rate$ intens", "強度 强度 интенс");
export const namesRunningTotal = words(
  "cum ac+um ak+um kum acc$ running since counter today daily monthly yearly annual season ytd$",
  "累 積算 누적 накоп",
);
export const namesSum = words("total sum gesamt", "合計 сумм");
/** Such as Campbell's `Tot`, the sum over one row's interval. */
export const namesIntervalSum = words("tot$ interval incr");

export const TIME_PARTS = {
  year: words("(year|yr|yyyy|jahr|annee|ano|anno|jaar)$", "^年$"),
  month: words("(month|mon?|monat|mois|mes|mese|maand)$", "^月$"),
  day: words("(day|dd|dy|tag|jour|dia|giorno|dag)$", "^日$"),
  dayOfYear: words("(doy|jday|jd|julian(_?day)?|day_?of_?year)$"),
  hour: words("(hours?|hr|hh|h|stunde|heure|hora|ora|uur)$", "^[時时]$"),
  minute: words("(minutes?|min?|mn|minuto|minuut)$", "^分$"),
  second: words("(seconds?|secs?|ss?|sekunde)$", "^秒$"),
};

const PERIODS: [string, number][] = [
  ["s|secs?|seconds?|с|秒", 1],
  ["mins?|minutes?|мин|分", 60],
  ["h|hrs?|hours?|std|stunde|heure|hora|ora|uur|u|ч|час|時間?|小?时", 3600],
  ["d|days?|tag|jour|dia|сут|日", 86_400],
];
const PERIOD = `(\\d+)?[ -]?(${PERIODS.map(([names]) => names).join("|")})(?!\\p{L})`;

function periodSeconds([, count = "1", name]: RegExpExecArray): number {
  return Number(count) * (PERIODS.find(([names]) => new RegExp(`^(${names})$`).test(name))?.[1] ?? Number.NaN);
}

const WINDOW = new RegExp(`hourly|(?:last|past) hour|(?:(?:last|past) ?)?(?=\\d)${PERIOD}`, "u");

/** The span that a name such as `rain_24h` or `hourly rain` sums over. */
export function windowSecondsOf(label: string): number | undefined {
  const match = WINDOW.exec(plain(label));
  return match ? (match[2] ? periodSeconds(match) : 3600) : undefined;
}

export interface Unit {
  /** For the user. */
  readonly name: string;
  readonly mm: number;
  /** Present for a rate. */
  readonly perSeconds?: number;
  /** Such as tenths of a mm, which are counted in whole numbers. */
  readonly isScaled?: boolean;
}

const SCALE = "(?<![\\d.,])(?:(?<tenths>0?[.,]1|1/10|tenths?)|0?[.,]01|1/100|hundredths?)(?: of)?(?: an?)? ?";
const DEPTHS: [pattern: string, name: string, mm: number][] = [
  [
    "mm|millimet(?:er|re)s?|мм|毫米|公釐|ミリ|밀리미터|มม|مل?م|मिमी|χιλ|(?:l|kg) ?/ ?m\\^?2|(?:l|kg)[ .]m\\^?-2",
    "mm",
    1,
  ],
  ["cm", "cm", 10],
  // "in" is a word too, so it must close the label or a bracket, or start a rate.
  ["inch(?:es)?|in(?=\\.?$|\\.? ?[\\])/]|[ .](?:per|h|hr|tot)\\b|ph)", "in", 25.4],
];

/** The unit of rain that a label states, if it states one in full, and the rest of the label. */
function splitUnit(label: string): { unit?: Unit; rest: string } {
  const text = plain(label);
  for (const [pattern, base, baseMm] of DEPTHS) {
    const match = new RegExp(`(?<![a-z/:])(${SCALE})?(?:${pattern})(?=ph|hr?\\b|[^a-z\\d]|$)`, "u").exec(text);
    if (!match) continue;
    const [before, after] = [text.slice(0, match.index), text.slice(match.index + match[0].length)];
    // Not inHg, not `Temp In`, and not a multiple such as `0.2 mm` or `mm x 10`.
    if (/^\W*hg/.test(after) || (match[0] === "in" && /\w $/.test(before) && !namesRain(label))) break;
    if (/\d[.,/]\d+ ?$|[x*] ?10+\W*$/.test(before) || /^\W*[x*/] ?10+(?!\d| ?\p{L})/u.test(after)) break;
    const parts = match[1] ? (match.groups?.tenths ? 10 : 100) : 1;
    const depth = { name: parts > 1 ? `${1 / parts} ${base}` : base, mm: baseMm / parts, isScaled: parts > 1 };
    const period = new RegExp(`^(?:[ .·*/]|per|pro|par|por|p(?=h))*${PERIOD}(?:\\^?-1)?`, "u").exec(after);
    if (period) {
      const unit = {
        ...depth,
        name: `${depth.name}/${period[1] ?? ""}${period[2]}`,
        perSeconds: periodSeconds(period),
      };
      return { unit, rest: `${before} ${after.slice(period[0].length)}` };
    }
    if (/^ ?(\/|per\b)(?! ?(interval|step|row))|^[^)\]]*-1\b/.test(after)) break;
    return { unit: depth, rest: `${before} ${after}` };
  }
  return { rest: text };
}

export const unitOf = (label: string): Unit | undefined => splitUnit(label).unit;

/** A test for a word that is made of some parts alone, as `rainfall` and `niederschlagshohe` are. */
function madeOf(parts: string): (word: string) => boolean {
  const pattern = new RegExp(`^(?:${parts.replaceAll(" ", "|")})+$`, "u");
  return (word) => word.length < 40 && pattern.test(word);
}

/** What cannot change the meaning of a unit. A word that is missing here costs a question, and never a wrong number. */
const AMOUNT_PARTS =
  "rain(fall)? precip(ita(tions?|cion(es)?|cao|zion[ei]))? prcp pcp ppt rr regen regn niederschlags? neerslag " +
  "nedb[oø]r nederbords? pluie lluvia chuva pioggia opady? srazky sade yagis csapadek hujan [降강]?[雨水수우][量량]? осадки опади " +
  "amount value depth height gauge liquid menge hohe mangd maara hauteur total sum(me)? gesamt tot interval incr(ement)? smp";
const isOfDepth = madeOf(
  `${AMOUNT_PARTS} (ac)?cum(ulat(ed|ive|ion))? acc running counter since start reset midnight today daily monthly ` +
    "yearly annual ytd 累積 積算 累计 누적",
);
const isOfRate = madeOf(`${AMOUNT_PARTS} rate int(ensit(y|at|e))? intensidade? avg average mean 強度 强度`);
/** Such as a logger's serial numbers. */
const FILLER = /\([^()]*\bs\/n\b[^()]*\)|\bper (interval|step|row)\b|\b(of|in|de)\b/g;

/** The words and numbers of a label that may make its unit mean something else, such as `stunde` in `Regen/Stunde(mm)`. */
export function unknownWordsOf(label: string, { perSeconds }: Unit): string[] {
  const rest = splitUnit(label).rest.replace(FILLER, " ").replace(WINDOW, " ");
  const isKnown = perSeconds ? isOfRate : isOfDepth;
  return (rest.match(/[\p{L}\p{M}]+|\d+(?:[.,]\d+)?|%/gu) ?? []).filter((word) => !isKnown(word));
}
