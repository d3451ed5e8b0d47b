import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { parseCommand, parseRawCommand } from "../../../src/cli/options/written-command.js";
import { portsInSysfs } from "../../../src/transport/serial/ports.js";
import { scratchFolder } from "../../support/cli.js";

describe("a command as it is typed", () => {
  test.each([
    ["point az=-1.5deg el=200", { t: "point", az: -26_180, el: 200 }],
    ["point 10 20", { t: "point", az: 10, el: 20 }],
    ["beam off", { t: "beam", on: 0 }],
    ["resume", { t: "resume" }],
  ])("%s", (typed, fields) => {
    const [word, ...values] = typed.split(" ");
    expect(parseCommand(word, values)).toEqual(fields);
  });

  test.each([
    ["piont", 'Did you mean "point"?'],
    ["point az=1", "point needs el"],
    ["point az=1.5 el=0", "whole number"],
    ["point az=1 az=2", "Write: point az=N el=N"],
    ["beam on=2", "on is out of range"],
    ["who now", "Write: who"],
  ])("%s is refused", (typed, message) => {
    const [word, ...values] = typed.split(" ");
    expect(() => parseCommand(word, values)).toThrow(message);
  });

  test.each(['{"t":', '{"t":"x","a":1.5}', "{}"])("%s is no frame", (json) => {
    expect(() => parseRawCommand(json)).toThrow("cannot be a frame");
  });
});

test("without udev, ports and their USB serial numbers are read from sysfs", () => {
  const sys = scratchFolder();
  const usb = join(sys, "devices/1-2");
  for (const folder of ["devices/1-2/1-2:1.0/ttyUSB0", "tty/ttyUSB0", "tty/tty1", "tty/ttyS3/device"]) {
    mkdirSync(join(sys, folder), { recursive: true });
  }
  for (const [name, text] of Object.entries({ idVendor: "0403", idProduct: "6001", serial: "A50285BI" })) {
    writeFileSync(join(usb, name), `${text}\n`);
  }
  writeFileSync(join(sys, "tty/ttyS3/type"), "0\n");
  symlinkSync(join(usb, "1-2:1.0/ttyUSB0"), join(sys, "tty/ttyUSB0/device"));
  expect(portsInSysfs(join(sys, "tty"))).toEqual([
    { path: "/dev/ttyUSB0", serialNumber: "A50285BI", vendorId: "0403", productId: "6001" },
  ]);
});

test("a route is typed with its list as text", () => {
  const typed = (routes: string) => parseCommand("route", ["7", "1", "1", `routes=${routes}`]);
  expect(typed("0:0:1:250000")).toEqual({ t: "route", table: 7, page: 1, pages: 1, routes: "0:0:1:250000" });
  expect(() => typed("0:0:1")).toThrow("site:via:terminal:kbps");
});
