/** Sockets whose names hold for the whole machine, whatever the user, the temporary folder or the installation. */
import { once } from "node:events";
import { readFileSync, rmSync } from "node:fs";
import { connect, type Server } from "node:net";

/** Some releases of Node pad an abstract name to this length and some do not, so it is always padded here. */
const ABSTRACT_NAME_BYTES = 107;

/** On Linux and Windows it is no file: no cleaner can remove it, and it goes with its process. */
export function machineSocket(name: string): string {
  if (process.platform === "linux") return `\0${name.padEnd(ABSTRACT_NAME_BYTES, ".")}`;
  return process.platform === "win32" ? `\\\\.\\pipe\\${name}` : `/tmp/${name}`;
}

/** False if another process has the name. */
export async function listenAs(server: Server, name: string): Promise<boolean> {
  const path = machineSocket(name);
  const isFile = path.startsWith("/");
  if (isFile) {
    const probe = connect(path);
    await once(probe, "connect").catch(({ code }) => code === "ECONNREFUSED" && rmSync(path, { force: true }));
    probe.destroy();
  }
  try {
    await once(server.listen({ path, writableAll: isFile }), "listening");
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EADDRINUSE") return false;
    throw error;
  }
}

/** The names in use that start so. Only Linux can list them. */
export function machineSocketsFrom(prefix: string): string[] {
  try {
    const names = [...readFileSync("/proc/net/unix", "latin1").matchAll(/ @([\w-]+)\.+$/gm)].map(([, name]) => name);
    return [...new Set(names)].filter((name) => name.startsWith(prefix));
  } catch {
    return [];
  }
}
