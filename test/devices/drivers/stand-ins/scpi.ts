/** A two-channel Keysight attenuator. Only queries are answered, errors go to a queue, and its shutters start shut. */
import { byTextLine, type StandIn } from "./device.js";

const MAX_DB = 45;

const numberText = (value: number): string =>
  `${value < 0 ? "" : "+"}${value.toExponential(8).replace(/e([+-])/, "E$100")}`;

export class ScpiInstrument implements StandIn {
  readonly channels = new Map(
    [1, 3].map((number) => [number, { lossDb: 10, open: false, wavelengthNm: 1310, offsetDb: 0, dbPerS: 0.1 }]),
  );
  readonly orders: string[] = [];
  /** It refuses every attenuation. */
  jammed = false;
  #errors: string[] = [];

  /** What it takes from the light. */
  lossDb(number: number): number {
    const channel = this.channels.get(number);
    return channel?.open ? channel.lossDb : Infinity;
  }

  open(send: (bytes: Uint8Array) => void): (bytes: Uint8Array) => void {
    return byTextLine((line) => {
      const answer = this.#obey(line);
      if (answer !== undefined) send(Buffer.from(`${answer}\n`));
    });
  }

  #obey(line: string): string | undefined {
    const [, header, number, rest, value] = /^:(INP|OUTP)(\d+)(:[A-Z:]+\??)(?: (-?[\d.]+|MAX))?/.exec(line) ?? [];
    const [channel, command] = [this.channels.get(Number(number)), header + rest];
    // Its attenuation is its filter's, plus a stored offset.
    const filterDb = Number(value) - (channel?.offsetDb ?? 0);
    if (line === "*IDN?") return "Keysight Technologies,N7752A,0000000,1.0";
    if (line === "SYST:ERR?") return this.#errors.shift() ?? '+0,"No error"';
    if (value !== undefined && !rest.endsWith("?")) this.orders.push(line);
    if (line === "*CLS") this.#errors = [];
    else if (!channel) this.#errors.push('-113,"Undefined header"');
    else if (command === "INP:ATT?") return numberText((value === "MAX" ? MAX_DB : channel.lossDb) + channel.offsetDb);
    else if (command === "INP:OFFS?") return numberText(channel.offsetDb);
    else if (command === "INP:ATT:SPE") channel.dbPerS = value === "MAX" ? 80 : Number(value);
    else if (command === "OUTP:STAT?") return channel.open ? "1" : "0";
    else if (command === "OUTP:STAT") channel.open = value === "1";
    else if (command === "INP:WAV") channel.wavelengthNm = Number(value);
    else if (command === "INP:ATT" && (filterDb < 0 || filterDb > MAX_DB || this.jammed))
      this.#errors.push('-222,"Data out of range"');
    else if (command === "INP:ATT") channel.lossDb = filterDb;
    else if (command !== "OUTP:POW:CONTR") this.#errors.push('-113,"Undefined header"');
    return undefined;
  }
}
