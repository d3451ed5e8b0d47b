/** What differs between the kinds of unit: their hello, their status, their commands and their safe state. */
import {
  type Hello,
  type LeasedCommand,
  MAX_RATES_TEXT,
  MAX_TRACKER_RATES_TEXT,
  type MessageOf,
  type Refusal,
  type Status,
  WRAP,
} from "../protocol/messages.js";
import type { AttenuatorHardware, GimbalHardware, Hardware, RouterHardware, TransceiverHardware } from "./hardware.js";
import { flowReader, TableReader } from "./router-tables.js";

/** Who carries out each command. One that is missing here, or among its owner's handlers, does not compile. */
interface CommandOwners {
  claim: "server";
  beat: "server";
  poll: "server";
  release: "server";
  resume: "server";
  beam: "transceiver";
  channel: "transceiver";
  rate: "transceiver";
  share: "transceiver";
  point: "gimbal";
  attenuate: "attenuator";
  route: "router";
}

type Name = LeasedCommand["t"];
type Owner = Hardware["kind"] | "server";
/** Carries out a command, or says why not. */
type Handler<T extends Name> = (command: MessageOf<T>, stopped: boolean) => Refusal | undefined;
export type HandlersOf<O extends Owner> = {
  readonly [T in Name as CommandOwners[T] extends O ? T : never]: Handler<T>;
};
export type Handlers = { readonly [T in Name]?: Handler<T> };

export const handlerFor = <T extends Name>(handlers: Handlers, name: T): Handler<T> | undefined => handlers[name];

export interface Role {
  readonly abilities: Partial<Hello>;
  status(ms: number, lease: number, ack: number, stop: number): Status;
  readonly handlers: Handlers;
  /** At boot, on a stop and on a release. */
  makeSafe(): void;
  /** When a lease lapses, and on each change while there is none. */
  unattended(): void;
}

const flagIf = (set: boolean | undefined): 1 | undefined => (set ? 1 : undefined);
/** A running total as it is sent. */
export const wrapped = (total: number | undefined): number | undefined =>
  total === undefined ? undefined : Math.floor(total) % WRAP;

function transceiverRole(hardware: TransceiverHardware): Role {
  const { ratesKbps, sensorViewUrad, mirrorRangeUrad } = hardware;
  const listed = ratesKbps.join(",");
  const makeSafe = (): void => {
    hardware.setBeam(false);
    hardware.setShare(0);
  };
  return {
    abilities: {
      rates:
        listed.length <= (sensorViewUrad ? MAX_TRACKER_RATES_TEXT : MAX_RATES_TEXT)
          ? listed
          : `${Math.min(...ratesKbps)}-${Math.max(...ratesKbps)}`,
      // A line has room for these only beside one rate, and no angle sensor.
      ...(ratesKbps.length === 1 &&
        !sensorViewUrad &&
        !mirrorRangeUrad && { nm: hardware.wavelengthNm, mbaud: hardware.nominalMbaud }),
      channels: hardware.channels,
      floor: Math.round(hardware.floorDbm * 100),
      lag: Math.ceil(hardware.lagMs),
      view: sensorViewUrad ? Math.ceil(sensorViewUrad) : undefined,
      mirror: mirrorRangeUrad ? Math.ceil(mirrorRangeUrad) : undefined,
    },
    status(ms, lease, ack, stop) {
      const reading = hardware.read();
      return {
        t: "light",
        ms,
        lease,
        ack,
        stop,
        fault: flagIf(reading.fault),
        beam: reading.beam ? 1 : 0,
        ch: reading.channel,
        rate: reading.rateKbps,
        share: reading.shareKbps,
        lock: reading.lock ? 1 : 0,
        rx: reading.powerDbm === undefined ? undefined : Math.round(reading.powerDbm * 100),
        kbits: wrapped(reading.kilobits),
        errs: wrapped(reading.errors),
        spotAz: reading.spot && Math.round(reading.spot.azimuthUrad),
        spotEl: reading.spot && Math.round(reading.spot.elevationUrad),
        hold: flagIf(reading.spot && reading.mirrorHolds),
        pending: flagIf(reading.pending),
        late: reading.lateMs ? Math.ceil(reading.lateMs) : undefined,
      };
    },
    handlers: {
      beam({ on }, stopped) {
        if (on && stopped) return "stopped";
        if (on && hardware.read().fault) return "fault";
        hardware.setBeam(on === 1);
        return undefined;
      },
      channel({ ch }) {
        if (ch >= hardware.channels) return "range";
        hardware.setChannel(ch);
        return undefined;
      },
      rate({ kbps }) {
        if (!ratesKbps.includes(kbps)) return "range";
        hardware.setRate(kbps);
        return undefined;
      },
      share({ kbps }) {
        if (kbps > Math.max(...ratesKbps)) return "range";
        hardware.setShare(kbps);
        return undefined;
      },
    } satisfies HandlersOf<"transceiver">,
    makeSafe,
    unattended() {
      const { beam, lock, shareKbps, fault } = hardware.read();
      // Hardware with a fault cannot vouch for its lock.
      if (lock && !fault) return;
      // The share goes too: a controller that cannot reach this unit may give the node another uplink.
      if (beam || shareKbps > 0) makeSafe();
    },
  };
}

function gimbalRole(hardware: GimbalHardware): Role {
  const [azMin, azMax] = [Math.ceil(hardware.min.azimuthUrad), Math.floor(hardware.max.azimuthUrad)];
  const [elMin, elMax] = [Math.ceil(hardware.min.elevationUrad), Math.floor(hardware.max.elevationUrad)];
  const [step, speed] = [Math.ceil(hardware.stepUrad), Math.ceil(hardware.speedUradPerS)];
  return {
    abilities: { azMin, azMax, elMin, elMax, step, speed, homes: flagIf(hardware.homes) },
    status(ms, lease, ack, stop) {
      const { azimuthUrad, elevationUrad, moving, unhomed, relative, fault } = hardware.read();
      const az = Math.round(azimuthUrad);
      const el = Math.round(elevationUrad);
      return {
        t: "pose",
        ms,
        lease,
        ack,
        stop,
        fault: flagIf(fault),
        az,
        el,
        moving: moving ? 1 : 0,
        unhomed: flagIf(unhomed),
        relative: flagIf(relative),
      };
    },
    handlers: {
      point(command, stopped) {
        if (stopped) return "stopped";
        if (command.az < azMin || command.az > azMax || command.el < elMin || command.el > elMax) return "range";
        if (hardware.read().fault) return "fault";
        hardware.moveTo({ azimuthUrad: command.az, elevationUrad: command.el });
        return undefined;
      },
    } satisfies HandlersOf<"gimbal">,
    makeSafe: () => hardware.brake(),
    unattended() {
      if (hardware.read().moving) hardware.brake();
    },
  };
}

/** An attenuator makes no light and does not move, so it holds its setting whatever happens. */
function attenuatorRole(hardware: AttenuatorHardware): Role {
  const cdbMax = Math.floor(hardware.maxLossDb * 100);
  return {
    abilities: { cdbMax },
    status(ms, lease, ack, stop) {
      const { lossDb, fault } = hardware.read();
      return { t: "loss", ms, lease, ack, stop, fault: flagIf(fault), cdb: Math.round(lossDb * 100) };
    },
    handlers: {
      attenuate(command, stopped) {
        if (stopped) return "stopped";
        if (command.cdb > cdbMax) return "range";
        if (hardware.read().fault) return "fault";
        hardware.setLoss(command.cdb / 100);
        return undefined;
      },
    } satisfies HandlersOf<"attenuator">,
    makeSafe() {},
    unattended() {},
  };
}

/** A router makes no light, so it keeps forwarding through a stop and without a controller. */
function routerRole(hardware: RouterHardware): Role {
  const [tables, flows] = [new TableReader(hardware), flowReader(hardware)];
  return {
    abilities: { terminals: hardware.terminals, ppm: Math.round(hardware.scale * 1e6) },
    status: (ms, lease, ack, stop) => ({
      t: "flow",
      ms,
      lease,
      ack,
      stop,
      fault: flagIf(hardware.read().fault),
      ...flows(),
    }),
    handlers: { route: (page) => (tables.take(page) ? undefined : "range") } satisfies HandlersOf<"router">,
    makeSafe() {},
    unattended() {},
  };
}

export function roleOf(hardware: Hardware): Role {
  if (hardware.kind === "router") return routerRole(hardware);
  if (hardware.kind === "transceiver") return transceiverRole(hardware);
  return hardware.kind === "gimbal" ? gimbalRole(hardware) : attenuatorRole(hardware);
}
