/** A connection that carries messages instead of bytes. */
import { z } from "zod";
import { encodeFrame, type Fields, FrameReader } from "./frame.js";
import { COMMANDS, type Command, REPORTS, type Report } from "./messages.js";
import type { Connection, Transport } from "./transport.js";

export interface PortListener<In> {
  onMessage(message: In, retained: boolean): void;
  /** An intact frame of a type that this end does not take, or with a field missing or out of range. */
  onUnreadable?(why: "unknown" | "invalid", fields: Fields): void;
  onOpen?(): void;
  onDown?(problem: string): void;
}

export interface Port<Out> {
  readonly address: string;
  readonly badFrames: number;
  send(message: Out): void;
  close(): Promise<void>;
}

export type OpenPort<In, Out> = (listener: PortListener<In>) => Port<Out>;

class FramedPort<In, Out extends Fields> implements Port<Out> {
  readonly #connection: Connection;
  readonly #reader: FrameReader;

  constructor(transport: Transport, unit: string, schemas: Map<unknown, z.ZodType<In>>, listener: PortListener<In>) {
    let retained = false;
    this.#reader = new FrameReader((fields) => {
      const schema = schemas.get(fields.t);
      if (schema && z.validate(schema, fields)) listener.onMessage(fields as In, retained);
      else listener.onUnreadable?.(schema ? "invalid" : "unknown", fields);
    });
    this.#connection = transport.connect(unit, {
      onData: (bytes, wasRetained) => {
        retained = wasRetained;
        this.#reader.push(bytes);
      },
      onOpen: () => listener.onOpen?.(),
      onDown: (problem) => listener.onDown?.(problem),
    });
  }

  get address(): string {
    return this.#connection.address;
  }

  get badFrames(): number {
    return this.#reader.badFrames;
  }

  send(message: Out): void {
    this.#connection.send(encodeFrame(message));
  }

  close(): Promise<void> {
    return this.#connection.close();
  }
}

function compiled<In>(schemas: Record<string, z.ZodType<In>>): Map<unknown, z.ZodType<In>> {
  return new Map(Object.entries(schemas).map(([type, schema]) => [type, z.compile(schema)]));
}

const COMMAND_SCHEMAS = compiled<Command>(COMMANDS);
const REPORT_SCHEMAS = compiled<Report>(REPORTS);

/** The controller's end of the line to a unit. */
export function portToUnit(transport: Transport, unit: string): OpenPort<Report, Command> {
  return (listener) => new FramedPort(transport, unit, REPORT_SCHEMAS, listener);
}

/** A unit's end of its line. */
export function portToController(transport: Transport, unit: string): OpenPort<Command, Report> {
  return (listener) => new FramedPort(transport, unit, COMMAND_SCHEMAS, listener);
}
