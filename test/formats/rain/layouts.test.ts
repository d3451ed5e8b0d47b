/** The same storm in the layouts of loggers and services. Each must give the same rain, or ask for what is listed. */
import { expect, test } from "vitest";
import type { RainOptions } from "../../../src/formats/rain/options.js";
import { type Cells, comma, read, START, TOTAL_MM, table, WETTEST_ROW_MM } from "./storm.js";

interface Layout {
  header: string;
  row: (cells: Cells) => string | string[];
  footer?: string;
  stepMinutes?: number;
  /** The file must be refused until it has these, and the refusal must name them. */
  needs?: RainOptions;
}

const hourly = { stepMinutes: 60 };
const TOA5 = '"TOA5","Roof","CR1000X","1234","CR1000X.Std.05","CPU:rain.CR1X","4821","Min10"';
const serial = (date: Date): number => date.getTime() / 86_400_000 + 25_569;

const LAYOUTS: Record<string, Layout> = {
  "Campbell TOA5": {
    header: `${TOA5}\n"TIMESTAMP","RECORD","BattV_Min","Rain_mm_Tot"\n"TS","RN","Volts","mm"\n"","","Min","Tot"`,
    row: (c) => `"${c.at}",${c.n},12.7,${c.n === 7 ? '"NAN"' : c.mm}`,
  },
  "Campbell TOA5 in inches, with a sensor's name for the rain": {
    header: `${TOA5}\n"TIMESTAMP","RECORD","AirTC","TE525_Tot","DT"\n"TS","RN","Deg C","in","cm"\n"","","Smp","Tot","Smp"`,
    row: (c) => `"${c.at}",${c.n},21.5,${c.inch},180`,
    needs: { rainColumn: "4", unit: "in" },
  },
  "Campbell TOA5 with a rate, beside the time of a maximum": {
    header: `${TOA5}\n"TIMESTAMP","RECORD","WS_TMx","R_int_Avg"\n"TS","RN","","mm/hr"\n"","","TMx","Avg"`,
    row: (c) => `"${c.at}",${c.n},"${c.at.slice(0, 15)}0:${10 + ((c.n * 7) % 40)}",${c.mmPerHour}`,
    needs: { rainColumn: "4", unit: "mm/h" },
  },
  "Campbell TOA5 with a sampled total": {
    header: `${TOA5}\n"TIMESTAMP","RECORD","Rain_Accum"\n"TS","RN","mm"\n"","","Smp"`,
    row: (c) => `"${c.at}",${c.n},${(c.mmSoFar + 310).toFixed(3)}`,
  },
  "Campbell array, with the day of the year": {
    header: "Year,DOY,HHMM,Rain_mm",
    row: (c) => `${c.Y},${Number(c.D) + 152},${Number(c.h + c.m)},${c.mm}`,
  },
  DWD: {
    header: "STATIONS_ID;MESS_DATUM;  QN;RWS_DAU_10;RWS_10;RWS_IND_10;eor",
    row: (c) => `         44;${c.Y}${c.M}${c.D}${c.h}${c.m};    3;-999;   ${c.n === 11 ? -999 : c.mm};-999;eor`,
  },
  "DWD by the hour": {
    ...hourly,
    header: "STATIONS_ID;MESS_DATUM;QN_8;  R1;RS_IND;WRTR;eor",
    row: (c) => `44;${c.Y}${c.M}${c.D}${c.h};    3;   ${c.mm};   ${Math.sign(c.mm)};-999;eor`,
  },
  "HOBO with a temperature channel": {
    header:
      '"Plot Title: Roof"\n"#","Date Time, GMT+02:00","Temp, °C (LGR S/N: 1)","Rain, mm (LGR S/N: 1)","Host Connected (LGR S/N: 1)"',
    row: (c) => `${c.n + 1},${c.M}/${c.D}/24 ${c.h12}:${c.m}:00 ${c.half},20.1,${c.mm},`,
  },
  "Iowa Mesonet by the minute": {
    stepMinutes: 10,
    header: "station,station_name,valid(UTC),tmpf,precip",
    row: (c) => `XYZ,SOMEWHERE,${c.at.slice(0, 16)},70,${c.inch}`,
    needs: { unit: "in" },
  },
  "USGS tab-separated": {
    header:
      "# U.S. Geological Survey\n# retrieved: 2024-07-01 10:00:00 EDT\n#    1234  00045  Precipitation, total, inches\n#\nagency_cd\tsite_no\tdatetime\ttz_cd\t1234_00045\t1234_00045_cd\n5s\t15s\t20d\t6s\t14n\t10s",
    row: (c) => `USGS\t01234567\t${c.at.slice(0, 16)}\tEDT\t${c.inch}\tP`,
  },
  "Davis WeatherLink": {
    header: "\t\tTemp\tOut\t\tRain\nDate\tTime\tOut\tHum\tRain\tRate",
    row: (c) => `6/${c.D}/24\t${c.h12}:${c.m} ${c.half[0].toLowerCase()}\t70.1\t88\t${c.inch}\t${c.tips / 10}`,
    needs: { unit: "in" },
  },
  "Weather Underground, with units in the cells": {
    header: "Date,Time,Temperature,Precip. Rate.,Precip. Accum.",
    row: (c) =>
      `${c.Y}/${c.M}/${c.D},${c.h12}:${c.m} ${c.half},70.1 °F,${(c.tips * 0.06).toFixed(2)} in,${c.tipsSoFar / 100} in`,
    needs: { rainColumn: "5" },
  },
  "Open-Meteo": {
    ...hourly,
    header:
      "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n52.5,13.4,38.0,0,GMT,GMT\n\ntime,temperature_2m (°C),precipitation (mm),snowfall (cm)",
    row: (c) => `${c.iso.slice(0, 16)},18.2,${c.mm},0.00`,
  },
  "NASA POWER": {
    ...hourly,
    header:
      "-BEGIN HEADER-\nDates (month/day/year): 06/22/2024 through 06/23/2024\nParameter(s):\nPRECTOTCORR     Precipitation Corrected (mm/hour)\n-END HEADER-\nYEAR,MO,DY,HR,PRECTOTCORR",
    row: (c) => `${c.Y},${Number(c.M)},${c.D},${Number(c.h)},${c.mm}`,
    needs: { unit: "mm/h" },
  },
  "Environment Canada": {
    ...hourly,
    header:
      '"Longitude (x)","Station Name","Climate ID","Date/Time (LST)","Year","Month","Day","Time (LST)","Temp (°C)","Precip. Amount (mm)","Precip. Amount Flag"',
    row: (c) =>
      `"-75.7","TOWN","6100000","${c.at.slice(0, 16)}","${c.Y}","${c.M}","${c.D}","${c.h}:${c.m}","18.0","${c.mm}",""`,
  },
  "Brazil's INMET": {
    ...hourly,
    header:
      "REGIAO:;SE\nLATITUDE:;-23,49\nDATA DE FUNDACAO:;25/07/06\nData;Hora UTC;PRECIPITAÇÃO TOTAL, HORÁRIO (mm);PRESSAO (mB);",
    row: (c) => `${c.Y}/${c.M}/${c.D};${c.h}${c.m} UTC;${comma(c.mm).replace(/^0,/, ",")};925,4;`,
    needs: { unit: "mm" },
  },
  "Sweden's SMHI, with remarks beside the rows": {
    ...hourly,
    header:
      "Stationsnamn;Stationsnummer\nOrt A;98000\n\nParameternamn;Beskrivning;Enhet\nNederbördsmängd;summa 1 timme;millimeter\n\nTidsperiod (fr.o.m);Tidsperiod (t.o.m);Höjd (meter över havet)\n1995-08-01 00:00:00;2024-07-01 06:20:09;43.1\n\nDatum;Tid (UTC);Nederbördsmängd;Kvalitet;;Tidsutsnitt:",
    row: (c) => `${c.at.replace(" ", ";")};${c.mm};G${c.n < 2 ? ";;Kvalitetskontrollerade data" : ""}`,
    needs: { unit: "mm" },
  },
  "Météo-France": {
    ...hourly,
    header: "NUM_POSTE;NOM_USUEL;LAT;AAAAMMJJHH;RR1;QRR1;T",
    row: (c) => `75000001;VILLE;48.8;${c.Y}${c.M}${c.D}${c.h};${c.mm};1;17.2`,
    needs: { unit: "mm" },
  },
  "KNMI, with hours from 1 to 24": {
    ...hourly,
    header: "# RH : Uursom van de neerslag\n# STN,YYYYMMDD,   HH,  neerslag (0.1 mm)",
    row: (c) =>
      `  260,${c.n === 1 ? "20240622,   24" : `${c.Y}${c.M}${c.D},   ${Number(c.h)}`},  ${(c.mm * 10).toFixed(2)}`,
    needs: { unit: "0.1mm" },
  },
  "Japan's JMA, with three header rows": {
    ...hourly,
    header:
      "ダウンロードした時刻：2024/07/01 10:00:00\n\n,東京,東京,東京,東京\n年月日時,降水量(mm),降水量(mm),降水量(mm),降水量(mm)\n,,現象なし情報,品質情報,均質番号",
    row: (c) => `${c.Y}/6/${c.D} ${Number(c.h)}:00:00,${c.mm},${Number(c.mm === 0)},8,1`,
  },
  "Australia's BoM, with the time in five columns": {
    header: "hm,Station Number,Year,Month,Day,Hour,Minute,Rainfall amount (millimetres),Quality",
    row: (c) => `hm,066000,${c.Y},${c.M},${c.D},${c.h},${c.m},${c.mm},Y`,
  },
  "a flux tower, with a start and an end": {
    header: "# Site: XX-Abc\nTIMESTAMP_START,TIMESTAMP_END,TA,P",
    row: (c) => {
      const end = new Date(c.date.getTime() + 600_000).toISOString().replace(/\D/g, "").slice(0, 12);
      return `${c.Y}${c.M}${c.D}${c.h}${c.m},${end},18.5,${c.n === 0 ? -9999 : c.mm}`;
    },
    needs: { rainColumn: "P", unit: "mm" },
  },
  "METER ZENTRA, with the unit first": {
    header:
      "z6-00001,Port 1,Port 1,Port 1\n# Records: 12,ATMOS 41,ATMOS 41,ATMOS 41\nTimestamps, W/m² Solar Radiation, mm Precipitation, mm/h Max Precip Rate",
    row: (c) => `${c.M}/${c.D}/${c.Y} ${c.h12}:${c.m}:00 ${c.half},0,${c.mm},${c.mmPerHour * 2}`,
    needs: { rainColumn: "3" },
  },
  "OTT Parsivel": {
    header: "Date;Time;Intensity of precipitation (mm/h);Precipitation since start (mm);Weather code SYNOP WaWa",
    row: (c) => `${c.D}.${c.M}.${c.Y};${c.h}:${c.m}:00;${comma(c.mmPerHour)};${comma(c.mmSoFar)};61`,
    needs: { rainColumn: "4" },
  },
  "SWMM, with spaces and no header": {
    header: "",
    row: (c) => `STA01  ${c.Y}  ${Number(c.M)}  ${c.D}  ${c.h}  ${c.m}  ${c.inch}`,
    needs: { rainColumn: "7", unit: "in" },
  },
  "fixed columns with no header": {
    header: "",
    row: (c) => `53000 ${c.Y}${c.M}${c.D} ${c.h}${c.m}  -97.5   18.3 ${String(c.mm).padStart(7)}`,
    needs: { timeColumn: "2,3", rainColumn: "6", unit: "mm" },
  },
  "aligned columns under a header": {
    header: "date        time    rain[mm]   temp[C]\n----------  -----   --------   -------",
    row: (c) => `${c.Y}-${c.M}-${c.D}  ${c.h}:${c.m}   ${String(c.mm).padStart(8)}      18.0`,
  },
  "spaces, with one name over the date and the time": {
    header: "timestamp rain_mm temp_c",
    row: (c) => `${c.at} ${c.mm} 18.5`,
  },
  "a German spreadsheet, with a title, a unit row and a sum": {
    header:
      "sep=;\nMessstation Dach;;;\nExport vom 01.07.2024;;;\n;;;\nDatum;Uhrzeit;Temperatur;Niederschlag\n;;°C;l/m²",
    row: (c) => `${c.D}.${c.M}.${c.Y};${c.h}:${c.m};18,5;${comma(c.mm)}`,
    footer: ";;;\nSumme;;;11,43\n",
  },
  "quoted decimal commas between commas": {
    header: "fecha,lluvia (mm)",
    row: (c) => `${c.D}/${c.M}/${c.Y} ${c.h}:${c.m},"${comma(c.mm)}"`,
  },
  "a language with no word in the vocabulary": {
    header: "Wakati;Joto (°C);Mvua (mm);Upepo (m/s)",
    row: (c) => `${c.at};25,0;${comma(c.mm)};3,1`,
    needs: { rainColumn: "3", unit: "mm" },
  },
  "one column with a unit, and another with only the word": {
    header: "time,rain_sensor,amount [mm]",
    row: (c) => `${c.at},${Math.sign(c.mm)},${c.mm}`,
    needs: { rainColumn: "3" },
  },
  Russian: {
    header: "Дата и время;Температура;Осадки, мм",
    row: (c) => `${c.D}.${c.M}.${c.Y} ${c.h}:${c.m};18;${comma(c.mm)}`,
  },
  Chinese: { header: "时间,温度,降雨量（毫米）", row: (c) => `${c.Y}年6月${c.D}日 ${c.h}时${c.m}分,18,${c.mm}` },
  "Korean, with the half of the day first": {
    header: "일시,강수량(mm)",
    row: (c) => `${c.Y}-${c.M}-${c.D} ${c.half === "AM" ? "오전" : "오후"} ${c.h12}:${c.m}:00,${c.mm}`,
  },
  "Thai, with its own sign for millimetres": {
    header: "เวลา,อุณหภูมิ,ปริมาณฝน (มม.)",
    row: (c) => `${c.at},30,${c.mm}`,
    needs: { rainColumn: "3", unit: "mm" },
  },
  "Finnish, with the date in three columns and then a clock": {
    header: "Asema,Vuosi,Kuukausi,Päivä,Aika,Sademäärä [mm]",
    row: (c) => `Katto,${c.Y},6,${c.D},${c.h}:${c.m},${c.mm}`,
  },
  "Polish, with the time in five columns": {
    header: "Rok;Miesiąc;Dzień;Godzina;Minuta;Opad [mm]",
    row: (c) => [c.Y, 6, c.D, Number(c.h), Number(c.m), comma(c.mm)].join(";"),
  },
  "compact times with no century": { header: "time;rain [mm]", row: (c) => `24${c.M}${c.D}${c.h}${c.m};${c.mm}` },
  "a word after the clock": { header: "Zeit;Regen mm", row: (c) => `${c.D}.${c.M}.${c.Y} ${c.h}:${c.m} Uhr;${c.mm}` },
  "JavaScript's dates": {
    header: "time,rain_mm",
    row: (c) => `Sat Jun ${c.D} ${c.Y} ${c.h}:${c.m}:00 GMT+0200 (Central European Summer Time),${c.mm}`,
  },
  "spreadsheet serials": { header: "Date,Rain (mm)", row: (c) => `${serial(c.date).toFixed(6)},${c.mm}` },
  "a serial day and a part of a day": {
    header: "Date,Time,Rain (mm)",
    row: (c) => `${Math.floor(serial(c.date))},${(serial(c.date) % 1).toFixed(7)},${c.mm}`,
  },
  "seconds since 1970": { header: "ts,rain_mm_h", row: (c) => `${c.date.getTime() / 1000},${c.mmPerHour}` },
  "milliseconds since 1970, after an index": {
    header: ",epoch_ms,precipMM",
    row: (c) => `${c.n},${c.date.getTime()},${c.mm}`,
  },
  "a data frame whose index is the time": { header: ",rain [mm]", row: (c) => `${c.at},${c.mm}` },
  "R's row names, which have no header cell": {
    header: '"time","rain_mm","temp"',
    row: (c) => `"${c.n + 1}","${c.at}",${c.mm},18`,
  },
  "month names": { header: "When,Rain (in)", row: (c) => `"Jun ${c.D}, ${c.Y} ${c.h12}:${c.m} ${c.half}",${c.inch}` },
  "MATLAB dates": {
    header: "Time\tR (mm h^-1)",
    row: (c) => `${c.D}-Jun-${c.Y} ${c.h}:${c.m}:00\t${c.mmPerHour}`,
    needs: { rainColumn: "2", unit: "mm/h" },
  },
  "compact ISO times": { header: "t|rr_mm", row: (c) => `${c.iso.replace(/[-:]/g, "")}|${c.mm}` },
  "midnight as a date alone": { header: "time,rain_mm", row: (c) => `${c.at.replace(" 00:00:00", "")},${c.mm}` },
  "the time before the date": { header: "time,rain_mm", row: (c) => `${c.h}:${c.m} ${c.D}/${c.M}/${c.Y},${c.mm}` },
  "inches an hour": { header: "time,Rain Rate (in/hr)", row: (c) => `${c.at},${(c.tips * 0.06).toFixed(2)}` },
  "millimetres in ten minutes": { header: "time,RR (mm/10min)", row: (c) => `${c.at},${c.mm}` },
  "a model's flux": {
    header: "time,pr (kg m-2 s-1)",
    row: (c) => `${c.at},${(c.mm / 600).toExponential(6)}`,
    needs: { rainColumn: "2", unit: "mm/s" },
  },
  "a unit in a column of its own": {
    header: "time,value,unit",
    row: (c) => `${c.at},${c.mm},mm`,
    needs: { rainColumn: "2" },
  },
  "tips in each interval": { header: "time,tips", row: (c) => `${c.at},${c.tips}`, needs: { tipMm: 0.254 } },
  "a counter of tips": {
    header: "time,rain_counter",
    row: (c) => `${c.at},${c.tipsSoFar + 812}`,
    needs: { tipMm: 0.254 },
  },
  "a day's total, which starts again at midnight": {
    header: "time,Daily Rain (mm)",
    row: (c) => `${c.at},${c.n <= 6 ? c.mmSoFar : (c.mmSoFar - 10.414).toFixed(3)}`,
  },
  "a running total that does not say so": {
    header: "time,rain_mm",
    row: (c) => `${c.at},${c.mmSoFar}`,
    needs: { cumulative: true },
  },
  "a running total that does not say so, and starts again": {
    header: "time,rain_mm",
    row: (c) => `${c.at},${c.n <= 7 ? c.mmSoFar : (c.mmSoFar - 10.414).toFixed(3)}`,
    needs: { cumulative: true },
  },
  "empty rows, remarks and a repeated header": {
    header: "time,rain_mm",
    row: (c) => [`${c.at},${c.mm}`, ...(c.n === 4 ? ["", "# battery changed", "time,rain_mm", ","] : [])],
  },
  "every row twice": { header: "time,rain_mm", row: (c) => [`${c.at},${c.mm}`, `${c.at},${c.mm}`] },
  "a Markdown table": { header: "| time | rain (mm) |\n|---|---|", row: (c) => `| ${c.at} | ${c.mm} |` },
};

const flagOf = (key: string): string => `--${key.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`)}`;

test.each(Object.entries(LAYOUTS))("%s", async (_, { header, row, footer = "", stepMinutes = 10, needs = {} }) => {
  const text = table(header, row, stepMinutes) + footer;
  const given: Record<string, unknown> = {};
  // As a user would: give only what each refusal asks for.
  for (let left = Object.entries(needs); left.length > 0; ) {
    const refusal = await read(text, given).then(JSON.stringify, (error: Error) => error.message);
    const asked = left.filter(([key]) => refusal.includes(flagOf(key)));
    expect(asked, refusal).not.toEqual([]);
    Object.assign(given, Object.fromEntries(asked));
    left = left.filter((entry) => !asked.includes(entry));
  }
  const rain = await read(text, given);
  expect(rain.totalMm).toBeCloseTo(TOTAL_MM, 3);
  expect(rain.peakMmPerHour).toBeCloseTo((WETTEST_ROW_MM * 60) / stepMinutes, 3);
  expect(rain.from.slice(0, START.length)).toBe(START);
  expect(rain.seconds).toBe(12 * 60 * stepMinutes);
});
