/** The serial ports of this machine. Listing them opens none. */
import { existsSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import type { BindingInterface } from "@serialport/bindings-cpp";

export interface PortInfo {
  readonly path: string;
  readonly serialNumber?: string;
  readonly manufacturer?: string;
  readonly vendorId?: string;
  readonly productId?: string;
}

/** What serialport opens and lists ports with. It is loaded on first use, since it brings a native addon. */
export function systemBinding(): BindingInterface {
  const { SerialPort }: typeof import("serialport") = createRequire(import.meta.url)("serialport");
  return SerialPort.binding;
}

function attribute(folder: string | undefined, name: string): string | undefined {
  try {
    return folder && readFileSync(join(folder, name), "utf8").trim();
  } catch {
    return undefined;
  }
}

function usbDeviceAbove(folder: string): string | undefined {
  if (existsSync(join(folder, "idVendor"))) return folder;
  return dirname(folder) === folder ? undefined : usbDeviceAbove(dirname(folder));
}

/** As Linux itself shows them. A UART of type 0 is only a placeholder. */
export function portsInSysfs(ttys = "/sys/class/tty"): PortInfo[] {
  return (existsSync(ttys) ? readdirSync(ttys) : [])
    .filter((name) => existsSync(join(ttys, name, "device")) && attribute(join(ttys, name), "type") !== "0")
    .map((name) => {
      const usb = usbDeviceAbove(realpathSync(join(ttys, name, "device")));
      return {
        path: `/dev/${name}`,
        serialNumber: attribute(usb, "serial"),
        manufacturer: attribute(usb, "manufacturer"),
        vendorId: attribute(usb, "idVendor"),
        productId: attribute(usb, "idProduct"),
      };
    });
}

/** On Linux serialport asks `udevadm`, which containers and small images lack. */
export function listPorts(binding: BindingInterface = systemBinding()): Promise<PortInfo[]> {
  return binding.list().catch(() => portsInSysfs());
}
