/** A shell that only answers the driver's first look at its machine. test/system/traffic/ has the real kernel. */
import { byTextLine, type StandIn } from "./device.js";

export class LinuxShell implements StandIn {
  open(send: (bytes: Uint8Array) => void): (bytes: Uint8Array) => void {
    const say = (text: string): void => send(Buffer.from(`${text}\n`));
    return byTextLine((line) => {
      if (line === "ip -Version") say("ip utility, iproute2-6.1.0");
      else if (line.includes("CapEff")) say("CapEff:\t0000000000001000");
      else if (line.includes("-json")) say('[{"ifname":"eth1"}]');
      else if (line.startsWith("printf")) say("@done 0");
    });
  }
}
