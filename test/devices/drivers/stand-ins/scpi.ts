/** A two-channel Keysight attenuator. Only queries are answered, errors go to a queue, and its shutters start shut. */
import { byTextLine, type StandIn } from "./device.js";

const MAX_DB = 45;

export class ScpiInstrument implements StandIn {
  readonly channels = new Map([1, 3].map((number) => [number, { lossDb: 10, open: false, wavelengthNm: 1310 }]));
  readonly orders: string[] = [];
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
    const [, header, number, rest, value] = /^:(INP|OUTP)(\d+)(:[A-Z:]+\??)(?: ([\d.]+))?/.exec(line) ?? [];
    const [channel, command] = [this.channels.get(Number(number)), header + rest];
    if (line === "*IDN?") return "Keysight Technologies,N7752A,0000000,1.0";
    if (line === "SYST:ERR?") return this.#errors.shift() ?? '+0,"No error"';
    if (value !== undefined) this.orders.push(line);
    if (line === "*CLS") this.#errors = [];
    else if (!channel) this.#errors.push('-113,"Undefined header"');
    else if (command === "INP:ATT?") return `+${channel.lossDb.toExponential(8).replace(/e([+-])/, "E$100")}`;
    else if (command === "OUTP:STAT?") return channel.open ? "1" : "0";
    else if (command === "OUTP:STAT") channel.open = value === "1";
    else if (command === "INP:WAV") channel.wavelengthNm = Number(value);
    else if (command === "INP:ATT" && Number(value) > MAX_DB) this.#errors.push('-222,"Data out of range"');
    else if (command === "INP:ATT") channel.lossDb = Number(value);
    else if (command !== "OUTP:POW:CONTR") this.#errors.push('-113,"Undefined header"');
    return undefined;
  }
}
