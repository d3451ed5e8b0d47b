/** The names of ports. */
import { join, resolve } from "node:path";

/** Whether a port's path is a URL, such as `socket://host:port`. */
export const isUrl = (path: string): boolean => path.includes("://");

/** The same port from any working folder. */
export const absolutePort = (path: string): string => (isUrl(path) ? path : resolve(path));

/** Where an emulated unit's port is, in a folder of lasting names. Such as `FOLDER/n4-gimbal-1` for `n4/gimbal-1`. */
export function portIn(folder: string, unit: string): { path: string; baud: number; emulated: true } {
  return { path: join(folder, unit.replace("/", "-")), baud: 115_200, emulated: true };
}
