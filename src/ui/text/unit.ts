/** A unit's hello and status in words, for the bring-up commands. */

import { URAD_PER_DEGREE } from "../../core/model/geometry.js";
import type { Sighting } from "../../lab/roll-call.js";
import type { Hello, Status } from "../../protocol/messages.js";
import { fixed } from "./figures.js";

export const degrees = (urad: number, decimals = 3): string => `${fixed(urad / URAD_PER_DEGREE, decimals)}°`;

export function abilitiesText(hello: Hello): string {
  const { kind, rates, channels, floor = 0, azMin = 0, azMax = 0, elMin = 0, elMax = 0, step, cdbMax = 0 } = hello;
  if (kind === "router") return `routes over ${hello.terminals} ${hello.terminals === 1 ? "interface" : "interfaces"}`;
  if (kind === "attenuator") return `up to ${cdbMax / 100} dB`;
  if (kind === "transceiver") {
    const gbps = (rates ?? "").replace(/\d+/g, (kbps) => String(Number((Number(kbps) / 1e6).toPrecision(3))));
    const parts = [
      `${gbps} Gbps, ${channels} ${channels === 1 ? "channel" : "channels"}, reads down to ${floor / 100} dBm`,
      hello.view && `an angle sensor to ${hello.view / 1000} mrad`,
      hello.mirror && `a mirror to ${hello.mirror / 1000} mrad`,
    ];
    return parts.filter(Boolean).join(", ");
  }
  const travel = (low: number, high: number): string => `${degrees(low, 1)} to ${degrees(high, 1)}`;
  return `azimuth ${travel(azMin, azMax)}, elevation ${travel(elMin, elMax)}, steps of ${step} µrad`;
}

function ownText(status: Status): string {
  if (status.t === "flow") return status.table === 0 ? "has been given no routes" : "has its routes";
  if (status.t === "loss") return `set to ${status.cdb / 100} dB`;
  if (status.t === "pose") {
    const angles = `${degrees(status.az)}, ${degrees(status.el)}`;
    const lost = status.relative ? ` at ${angles} from where it booted, and cannot home` : ", not homed";
    const place = status.unhomed ? lost : ` at ${angles}`;
    return (status.moving ? "moving" : "at rest") + place;
  }
  const light = status.rx === undefined ? "no light" : `${status.rx / 100} dBm`;
  const spot = `, ${status.hold ? "holds" : "sees"} a beacon at ${status.spotAz}, ${status.spotEl} µrad`;
  return `beam ${status.beam ? "on" : "off"}, ${status.lock ? "locked, " : ""}${light}${status.spotAz === undefined ? "" : spot}`;
}

export function stateText({ hello, status }: Pick<Sighting, "hello" | "status">): string {
  const notes = [
    status?.stop && "stopped",
    status?.fault && "hardware fault",
    hello?.holder && `obeys ${hello.holder}`,
  ];
  return [status && ownText(status), ...notes].filter(Boolean).join(", ");
}
